package main

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/alecthomas/kong"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/messages"
)

// coordinates is a flag's numbers, divided by commas or spaces.
type coordinates []float64

// Decode takes the next argument even if it begins with a minus.
func (c *coordinates) Decode(ctx *kong.DecodeContext) error {
	token := ctx.Scan.Pop()
	if token.IsEOL() {
		return errors.New("expected numbers")
	}
	*c = coordinates{}
	for _, field := range strings.FieldsFunc(token.String(), func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("%q is not a number", field)
		}
		*c = append(*c, x)
	}
	if len(*c) == 0 {
		return errors.New("expected numbers")
	}
	return nil
}

func (c coordinates) point(flag string) (messages.Vec, error) {
	if len(c) != 2 && len(c) != 3 {
		return messages.Vec{}, fmt.Errorf("%s is X,Y or X,Y,Z", flag)
	}
	return c.vec(), nil
}

func (c coordinates) vec() messages.Vec { return messages.Vec(geom.FromSlice(c)) }

// seconds is a flag's duration, written as in a scenario.
type seconds float64

func (s *seconds) UnmarshalText(text []byte) error {
	x, err := textfile.Seconds(string(text))
	*s = seconds(x)
	return err
}
