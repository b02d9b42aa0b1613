package maps

import (
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// parseMovingAI reads the lines "type", "height", "width" and "map", and then
// one line of letters for each row, the top one first.
func parseMovingAI(path, text string, cell float64) (*site.Grid, error) {
	g := &site.Grid{Cell: cell}
	at, rows := problem.Place{File: path}, 0
	for line := range strings.Lines(text) {
		at.Line++
		line = textfile.Trim(line)
		switch {
		case line == "":
		case g.Blocked == nil:
			if err := readHeader(g, line, at); err != nil {
				return nil, err
			}
		case rows == g.Height:
			return nil, at.Errorf("the map has more rows than its height of %d", g.Height)
		case utf8.RuneCountInString(line) != g.Width:
			return nil, at.Errorf("this row has %d cells, but the map's width is %d", utf8.RuneCountInString(line), g.Width)
		default:
			rows++
			i := (g.Height - rows) * g.Width
			for _, letter := range line {
				g.Blocked[i] = letter != '.' && letter != 'G' && letter != 'S'
				i++
			}
		}
	}
	if g.Blocked == nil {
		return nil, at.Errorf(`the line "map" and the rows are missing`)
	}
	if rows < g.Height {
		return nil, at.Errorf("the map ends after %d of its %d rows", rows, g.Height)
	}
	return g, nil
}

func readHeader(g *site.Grid, line string, at problem.Place) error {
	words := strings.Fields(strings.ToLower(line[:min(len(line), 100)]))
	switch size := map[string]*int{"width": &g.Width, "height": &g.Height}[words[0]]; {
	case size != nil:
		var err error
		if *size, err = strconv.Atoi(strings.Join(words[1:], " ")); err != nil {
			return at.Errorf("%s needs a whole number of cells", problem.Quote(line))
		}
	case words[0] == "map":
		if err := checkSize(g.Width, g.Height, maxCells); err != nil {
			return at.Errorf("%v", err)
		}
		g.Blocked = make([]bool, g.Width*g.Height)
	case words[0] != "type":
		return at.Errorf("expected type, height, width or map, as a Moving AI map begins, not %s", problem.Quote(line))
	}
	return nil
}
