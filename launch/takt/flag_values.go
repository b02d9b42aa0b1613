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
	"github.com/takt-fleet/takt/fleet/task"
	"github.com/takt-fleet/takt/launch/internal/files/tasklist"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/messages"
)

// coordinates is a flag's numbers, divided by commas or spaces.
type coordinates []float64

// Decode takes the next argument even if it begins with a minus.
func (c *coordinates) Decode(ctx *kong.DecodeContext) error {
	var text points
	err := text.Decode(ctx)
	if err == nil {
		*c, err = parseCoordinates(string(text))
	}
	return err
}

func parseCoordinates(text string) (c coordinates, err error) {
	for _, field := range strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		x, err := strconv.ParseFloat(field, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("%q is not a number", field)
		}
		c = append(c, x)
	}
	if len(c) == 0 {
		return nil, errors.New("expected numbers")
	}
	return c, nil
}

func (c coordinates) vec() messages.Vec { return messages.Vec(geom.FromSlice(c)) }

// seconds is a flag's duration, written as in a scenario.
type seconds float64

func (s *seconds) UnmarshalText(text []byte) error {
	x, err := textfile.Seconds(string(text))
	*s = seconds(x)
	return err
}

// moment is a flag's time: on the job clock, or a time of day.
type moment struct{ value *messages.Moment }

func (m *moment) UnmarshalText(text []byte) (err error) {
	m.value, err = tasklist.ParseMoment(string(text))
	return err
}

// points is a flag's text, which holds coordinates or the ids of places. What can be read as coordinates is.
type points string

// Decode takes the next argument even if it begins with a minus.
func (p *points) Decode(ctx *kong.DecodeContext) error {
	token := ctx.Scan.Pop()
	if *p = points(token.String()); token.IsEOL() || *p == "" {
		return errors.New("expected numbers")
	}
	return nil
}

// station reads one point. The planner looks a place up, and so is given only its id.
func (p points) station(flag string, fleet *runningFleet) (place string, at messages.Vec, err error) {
	numbers, err := parseCoordinates(string(p))
	if len(numbers) == 2 || len(numbers) == 3 {
		return "", numbers.vec(), nil
	}
	place = textfile.Trim(string(p))
	startsAsNumber := strings.IndexAny(place, "+-.0123456789") == 0
	switch {
	case place != "" && (!startsAsNumber || fleet.site().Place(place) != nil):
		return place, at, nil
	case err != nil:
		return "", at, fmt.Errorf("%s: %w, and there is no place %q", flag, err, place)
	}
	return "", at, fmt.Errorf("%s is X,Y or X,Y,Z, or a place's id", flag)
}

// withPlaces reads places and numbers, divided by commas. Each place gives as many numbers as the
// site has axes, or two if flat. A radius at the end is never a place.
func (p points) withPlaces(fleet *runningFleet, flat, radius bool) (all coordinates, err error) {
	s := fleet.site()
	fields := strings.Split(string(p), ",")
	for i, field := range fields {
		named := task.Task{Place: textfile.Trim(field)}
		unknown := named.Locate(s)
		if isRadius := radius && i == len(fields)-1; unknown == nil && named.Place != "" && !isRadius {
			all = append(all, named.At.X, named.At.Y)
			if !flat && fleet.described().Dimensions == 3 {
				all = append(all, named.At.Z)
			}
			continue
		}
		numbers, err := parseCoordinates(field)
		if err != nil && unknown != nil {
			err = fmt.Errorf("%w, and %w", err, unknown)
		}
		if err != nil {
			return nil, err
		}
		all = append(all, numbers...)
	}
	return all, nil
}
