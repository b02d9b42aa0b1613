package main

import (
	"errors"

	"github.com/takt-fleet/takt/messages"
)

type areaCloseCommand struct {
	ID      string       `arg:"" help:"A name for the area."`
	Box     coordinates  `env:"-" xor:"shape" placeholder:"X,Y,X,Y" help:"Two opposite corners; of full height, unless each has a Z."`
	Circle  coordinates  `env:"-" xor:"shape" placeholder:"X,Y,R" help:"A centre and a radius; X,Y,Z,R for a ball in space."`
	Polygon coordinates  `env:"-" xor:"shape" placeholder:"X,Y,X,Y,X,Y" help:"Three corners or more; of full height."`
	Request requestFlags `embed:""`
}

func (*areaCloseCommand) Help() string {
	return `Vehicles may leave a closed area, but not enter it. Tasks that it cuts off wait until it is reopened.
It is no safety fence: see that it is empty before anyone goes in.

Examples:

	takt area close spill --circle 12,8,1.5
	takt area close aisle-3 --box 10,14,26,24
	takt area close works --polygon "44,22 55,22 55,34"`
}

func (a *areaCloseCommand) Run(c *console) error {
	outline, err := a.outline()
	if err != nil {
		return badInput(err)
	}
	area := &messages.Area{ID: a.ID, Obstacle: outline}
	return a.Request.ask(c, messages.Request{Action: messages.CloseArea, Area: area}, "Closed area "+a.ID+".")
}

func (a *areaCloseCommand) outline() (o messages.Obstacle, err error) {
	corners, radius := a.Polygon, len(a.Circle)-1
	switch b := a.Box; {
	case len(b) == 6:
		return messages.Obstacle{Box: []messages.Vec{b[:3].vec(), b[3:].vec()}}, nil
	case len(b) == 4: // as a polygon it has full height in space
		corners = coordinates{b[0], b[1], b[2], b[1], b[2], b[3], b[0], b[3]}
	case b != nil:
		return o, errors.New("--box is X,Y,X,Y or X,Y,Z,X,Y,Z")
	case (radius == 2 || radius == 3) && a.Circle[radius] > 0:
		return messages.Obstacle{Circle: new(a.Circle[:radius].vec()), Radius: a.Circle[radius]}, nil
	case a.Circle != nil:
		return o, errors.New("--circle is X,Y,R or X,Y,Z,R, with a radius above 0")
	case corners == nil:
		return o, errors.New("give --box, --circle or --polygon")
	case len(corners) < 6 || len(corners)%2 != 0:
		return o, errors.New("--polygon needs X,Y for three corners or more")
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
