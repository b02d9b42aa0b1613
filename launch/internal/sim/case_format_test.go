package sim

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/launch/internal/files/scenario"
	"github.com/takt-fleet/takt/messages"
	"go.yaml.in/yaml/v3"
	"golang.org/x/tools/txtar"
)

// A case is a text file in testdata/cases. It begins with a comment that says what
// it guards against, and has these sections, each under a line "-- name --":
//
//	floor       a picture of the scenario, which -update draws
//	scenario    a scenario file
//	settings    the fields of runSettings, as YAML
//	drive link  the fields of driveLink, as YAML; without it the link is perfect
//	requests    one to a line: the time in seconds, and the request as JSON
//	acts        one to a line: the time in seconds, a key of actions, and its targets
//	outcome     how the job ends, which -update writes if all checks have passed

// fleetCase is a whole run as plain data, whether it was drawn or read from a file.
type fleetCase struct {
	comment  string
	scenario *scenario.Scenario
	settings runSettings
	link     *driveLink
	requests []timedRequest
	acts     []act
	outcome  string
}

// runSettings are the parts of a Config that a case can set.
type runSettings struct {
	Seed          uint64  `yaml:"seed"`
	Strategy      string  `yaml:"strategy"`
	Iterations    int     `yaml:"iterations"`          // of the route search
	Effort        float64 `yaml:"effort"`              // the coordinator's
	Forgetful     bool    `yaml:"forgetful,omitempty"` // the edge has no stores
	AsksToConfirm bool    `yaml:"asks_to_confirm,omitempty"`
	// A background job takes up to JobTicks ticks, drawn from a source with JobSeed.
	JobTicks int        `yaml:"job_ticks,omitempty"`
	JobSeed  *[2]uint64 `yaml:"job_seed,omitempty,flow"`
}

// parseCase reads the text of a case.
func parseCase(text []byte) (*fleetCase, error) {
	archive := txtar.Parse(text)
	c := &fleetCase{comment: string(archive.Comment)}
	for _, section := range archive.Files {
		var err error
		switch section.Name {
		case "floor":
		case "scenario":
			c.scenario, err = scenario.Parse("case.yaml", section.Data)
		case "settings":
			err = parseYAML(section.Data, &c.settings)
		case "drive link":
			err = parseYAML(section.Data, &c.link)
		case "requests":
			err = parseTimedLines(section.Data, c.addRequest)
		case "acts":
			err = parseTimedLines(section.Data, c.addAct)
		case "outcome":
			c.outcome = string(section.Data)
		default:
			err = fmt.Errorf("a case has no such section")
		}
		if err != nil {
			return nil, fmt.Errorf("section %q: %w", section.Name, err)
		}
	}
	if c.scenario == nil {
		return nil, fmt.Errorf("there is no section %q", "scenario")
	}
	return c, nil
}

func parseYAML(text []byte, into any) error {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	return decoder.Decode(into)
}

// parseTimedLines calls add with the time that begins each line, and the rest of the line.
func parseTimedLines(text []byte, add func(at float64, rest string) error) error {
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		if line == "" {
			continue
		}
		first, rest, _ := strings.Cut(line, " ")
		at, err := strconv.ParseFloat(first, 64)
		if err == nil {
			err = add(at, strings.TrimSpace(rest))
		}
		if err != nil {
			return fmt.Errorf("%s: %w", line, err)
		}
	}
	return nil
}

func (c *fleetCase) addRequest(at float64, text string) error {
	packed, err := messages.FromJSON([]byte(text))
	if err != nil {
		return err
	}
	request, err := messages.Decode(messages.RequestTopic, packed)
	if err != nil {
		return err
	}
	c.requests = append(c.requests, timedRequest{at, *request.(*messages.Request)})
	return nil
}

func (c *fleetCase) addAct(at float64, text string) error {
	action, targets, _ := strings.Cut(text, " ")
	if actions[action] == nil {
		return fmt.Errorf("there is no action %q", action)
	}
	c.acts = append(c.acts, act{at, action, strings.Fields(targets)})
	return nil
}

// text writes the case so that parseCase gives the same run.
func (c *fleetCase) text() []byte {
	var scenarioText, link, requests, acts bytes.Buffer
	if err := c.scenario.WriteJSON(&scenarioText); err != nil {
		panic(err)
	}
	if c.link != nil {
		link.Write(must(yaml.Marshal(c.link)))
	}
	for _, r := range c.requests {
		fmt.Fprintf(&requests, "%v %s\n", r.at, must(json.Marshal(r.Request)))
	}
	for _, a := range c.acts {
		fmt.Fprintln(&acts, a.at, strings.Join(append([]string{a.action}, a.targets...), " "))
	}
	sections := []txtar.File{
		{Name: "floor", Data: drawFloor(c.scenario)},
		{Name: "scenario", Data: scenarioText.Bytes()},
		{Name: "settings", Data: must(yaml.Marshal(c.settings))},
		{Name: "drive link", Data: link.Bytes()},
		{Name: "requests", Data: requests.Bytes()},
		{Name: "acts", Data: acts.Bytes()},
		{Name: "outcome", Data: []byte(c.outcome)},
	}
	sections = slices.DeleteFunc(sections, func(f txtar.File) bool { return len(f.Data) == 0 })
	return txtar.Format(&txtar.Archive{Comment: []byte(c.comment), Files: sections})
}

// withSection returns the text of a case with one section replaced or added. The
// rest stays as its author wrote it.
func withSection(text []byte, name string, data []byte) []byte {
	archive := txtar.Parse(text)
	i := slices.IndexFunc(archive.Files, func(f txtar.File) bool { return f.Name == name })
	if i < 0 {
		archive.Files = append(archive.Files, txtar.File{Name: name, Data: data})
	} else {
		archive.Files[i].Data = data
	}
	return txtar.Format(archive)
}

// describeOutcome says how a job has ended. It leaves out times and who did what,
// which a better plan may change.
func describeOutcome(job *messages.Job) string {
	var done, unfinished []string
	for _, t := range job.Tasks {
		done = append(done, t.ID)
	}
	for _, t := range job.Unfinished {
		unfinished = append(unfinished, t.ID)
	}
	list := func(ids []string) string { return cmp.Or(strings.Join(slices.Sorted(slices.Values(ids)), " "), "none") }
	return fmt.Sprintf("job: %s\ndone: %s\nunfinished: %s\n", job.Status, list(done), list(unfinished))
}

// drawFloor draws a site from above; one with three dimensions, at half its height.
func drawFloor(s *scenario.Scenario) []byte {
	const (
		cellWidth, cellHeight = 0.25, 0.5 // m; a character is about twice as high as it is wide
		nearWall              = 0.1       // m; so that a thin wall does not fall between two cells
	)
	origin := s.Site.Bounds.Min
	size := s.Site.Bounds.Max.Sub(origin)
	columns, rows := int(size.X/cellWidth), int(size.Y/cellHeight)
	cells := make([][]byte, rows)
	for row := range cells {
		cells[row] = bytes.Repeat([]byte{'.'}, columns)
		for column := range columns {
			centre := origin.Add(geom.Vec{X: (float64(column) + 0.5) * cellWidth, Y: (float64(row) + 0.5) * cellHeight, Z: size.Z / 2})
			if s.Site.Clearance(centre, nearWall) < nearWall {
				cells[row][column] = '#'
			}
		}
	}
	mark := func(at geom.Vec, symbol byte) {
		at = at.Sub(origin)
		cells[min(rows-1, int(at.Y/cellHeight))][min(columns-1, int(at.X/cellWidth))] = symbol
	}
	for _, t := range s.Tasks {
		mark(t.End(), '+')
		mark(t.At, '*')
	}
	var bays []string
	for i, v := range s.Vehicles {
		letter := byte('A' + i%26)
		mark(v.Bay, letter)
		bays = append(bays, fmt.Sprintf("%c %s", letter, v.ID))
	}
	slices.Reverse(cells) // y points up
	return fmt.Appendf(nil, "%s\n# obstacle, * station, + where a load goes; bays: %s\n", bytes.Join(cells, []byte("\n")), strings.Join(bays, ", "))
}
