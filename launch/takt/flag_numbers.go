package main

import (
	"fmt"
	"math"
	"reflect"
	"strconv"
	"time"

	"github.com/alecthomas/kong"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// numberMappers has every flag read its number or its duration in the same way.
func numberMappers() []kong.Option {
	const whole, count = "a whole number", "a whole number of 0 or more"
	usual := kong.NewRegistry().RegisterDefaults()
	number := func(zero any, what string) kong.Option {
		typ := reflect.TypeOf(zero)
		return kong.TypeMapper(typ, numberMapper(usual.ForType(typ), what))
	}
	return []kong.Option{
		number(0, whole), number(int64(0), whole), number(uint(0), count), number(uint64(0), count), number(0.0, "a number"),
		kong.TypeMapper(reflect.TypeFor[time.Duration](), kong.MapperFunc(decodeDuration)),
	}
}

// numberMapper is the parser's usual one, but it takes a negative number for a
// value and not for a flag, and words its refusal for people.
func numberMapper(usual kong.Mapper, what string) kong.MapperFunc {
	return func(ctx *kong.DecodeContext, target reflect.Value) error {
		token := ctx.Scan.Pop()
		if _, err := strconv.ParseFloat(token.String(), 64); err != nil && !token.IsValue() {
			return fmt.Errorf("%s must follow", what)
		}
		ctx.Scan.PushTyped(token.Value, kong.FlagValueToken)
		if usual.Decode(ctx, target) != nil {
			return fmt.Errorf("%s is not %s", problem.Quote(token.String()), what)
		}
		return nil
	}
}

// decodeDuration reads a duration as Go writes it, or as a scenario does.
func decodeDuration(ctx *kong.DecodeContext, target reflect.Value) error {
	var text string
	if err := ctx.Scan.PopValueInto("duration", &text); err != nil {
		return err
	}
	duration, err := time.ParseDuration(text)
	if err != nil {
		seconds, err := textfile.Seconds(text)
		if err != nil {
			return err
		}
		nanoseconds := seconds * float64(time.Second)
		if math.Abs(nanoseconds) >= math.MaxInt64 {
			return fmt.Errorf("%s is too long", problem.Quote(text))
		}
		duration = time.Duration(nanoseconds)
	}
	target.SetInt(int64(duration))
	return nil
}
