package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/textfile"
	"github.com/takt-fleet/takt/messages"
)

type areaCloseCommand struct {
	ID      string       `arg:"" help:"A name for the area."`
	Box     points       `env:"-" xor:"shape" placeholder:"X,Y,X,Y" help:"Two opposite corners, each X,Y or a place; of full height, unless each has a Z."`
	Circle  points       `env:"-" xor:"shape" placeholder:"X,Y,R" help:"A centre and a radius; X,Y,Z,R for a ball in space, or PLACE,R."`
	Polygon points       `env:"-" xor:"shape" placeholder:"X,Y,X,Y,X,Y" help:"Three corners or more, each X,Y or a place; of full height."`
	Level   string       `env:"-" placeholder:"ID" help:"The level that it is on; by default that of its places, or else the first."`
	Request requestFlags `embed:""`
}

func (*areaCloseCommand) Help() string {
	return `Vehicles may leave a closed area, but not enter it. Tasks that it cuts off wait until it is reopened.
It is not a safety fence: see that it is empty before anyone goes in.

Examples:

	takt area close spill --circle 12,8,1.5
	takt area close repair --circle "press 1,2"
	takt area close aisle-3 --box 10,14,26,24
	takt area close works --polygon "44,22 55,22 55,34"`
}

func (a *areaCloseCommand) Run(c *console) error {
	fleet := a.Request.Operator.runningFleet(c)
	defer fleet.close()
	outline, err := a.outline(fleet)
	if err != nil {
		return badInput(err)
	}
	level, err := a.level(fleet)
	if err != nil {
		return badInput(err)
	}
	area := &messages.Area{ID: a.ID, Obstacle: outline, Level: level}
	return a.Request.ask(c, messages.Request{Action: messages.CloseArea, Area: area}, "Closed area "+a.ID+".")
}

// level returns the id of the level that the flag or the shape's places name, or "".
func (a *areaCloseCommand) level(fleet *runningFleet) (string, error) {
	text, level := string(cmp.Or(a.Box, a.Circle, a.Polygon)), a.Level
	if _, err := parseCoordinates(text); err == nil {
		return level, nil
	}
	for field := range strings.SplitSeq(text, ",") {
		place := fleet.site().Place(textfile.Trim(field))
		if place == nil {
			continue
		}
		on := fleet.described().LevelAt(messages.Vec(place.At))
		if level = cmp.Or(level, on); on != "" && on != level {
			return "", fmt.Errorf("the area is on level %q, but the place %q is on %q", level, place.ID, on)
		}
	}
	return level, nil
}

// outline looks for places only in what is no shape as numbers alone.
func (a *areaCloseCommand) outline(fleet *runningFleet) (o messages.Obstacle, err error) {
	var text points
	var shape func(coordinates) (messages.Obstacle, error)
	switch {
	case a.Box != "":
		text, shape = a.Box, boxOf
	case a.Circle != "":
		text, shape = a.Circle, circleOf
	case a.Polygon != "":
		text, shape = a.Polygon, polygonOf
	default:
		return o, errors.New("give --box, --circle or --polygon")
	}
	numbers, _ := parseCoordinates(string(text))
	if o, err = shape(numbers); err == nil {
		return o, nil
	}
	if numbers, err = text.withPlaces(fleet, a.Polygon != "", a.Circle != ""); err != nil {
		return o, err
	}
	return shape(numbers)
}

func boxOf(b coordinates) (o messages.Obstacle, err error) {
	switch len(b) {
	case 6:
		return messages.Obstacle{Box: []messages.Vec{b[:3].vec(), b[3:].vec()}}, nil
	case 4: // as a polygon it has full height in space
		return polygonOf(coordinates{b[0], b[1], b[2], b[1], b[2], b[3], b[0], b[3]})
	}
	return o, errors.New("--box is X,Y,X,Y or X,Y,Z,X,Y,Z, or two places")
}

func circleOf(c coordinates) (o messages.Obstacle, err error) {
	radius := len(c) - 1
	if (radius != 2 && radius != 3) || c[radius] <= 0 {
		return o, errors.New("--circle is X,Y,R or X,Y,Z,R or PLACE,R, with a radius above 0")
	}
	return messages.Obstacle{Circle: new(c[:radius].vec()), Radius: c[radius]}, nil
}

func polygonOf(corners coordinates) (o messages.Obstacle, err error) {
	if len(corners) < 6 || len(corners)%2 != 0 {
		return o, errors.New("--polygon needs X,Y or a place for three corners or more")
	}
	for ; len(corners) > 0; corners = corners[2:] {
		o.Polygon = append(o.Polygon, corners[:2].vec())
	}
	return o, nil
}

type areaReopenCommand struct {
	ID      string       `arg:"" help:"The area's name."`
	Request requestFlags `embed:""`
}

func (*areaReopenCommand) Help() string { return "Example:\n\n\ttakt area reopen spill" }

func (a *areaReopenCommand) Run(c *console) error {
	return a.Request.ask(c, messages.Request{Action: messages.ReopenArea, Area: &messages.Area{ID: a.ID}}, "Reopened area "+a.ID+".")
}
