package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/fleet/vehicle"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/vdafile"
	"github.com/takt-fleet/takt/launch/internal/runner"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/vda5050"
)

type probeCommand struct {
	Wait time.Duration `default:"35s" placeholder:"S" help:"Listen for at most this long (default: ${default})."`
	JSON bool          `help:"Print JSON."`
}

func (*probeCommand) Help() string {
	return `It sends no order, and needs no edge. The exit status is 1 if a bridge could not drive the vehicle as it is.

Example:

	takt vda5050 probe --manufacturer acme --serial 0042 --topic-prefix vda5050/v3`
}

// watchedProbe ends its run once the probe is done.
type watchedProbe struct {
	*vda5050.Probe
	stop func()
}

func (p watchedProbe) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	if p.Probe.Step(now, inbox, out); p.Done() {
		p.stop()
	}
}

func (cmd *probeCommand) Run(c *console, flags *bridgeCommand) error {
	if flags.Vehicles != "" || flags.Node.HTTP != "" || cmd.Wait <= 0 {
		return badInput(errors.New("probe listens to one vehicle, for a --wait above 0; it takes neither --vehicles nor --http"))
	}
	flags.Vehicle = cmp.Or(flags.Vehicle, flags.Serial)
	config, err := flags.oneVehicle()
	if err != nil {
		return badInput(err)
	}
	probe, err := vda5050.NewProbe(config)
	if err != nil {
		return badInput(err)
	}
	if err := cmd.listen(c, flags, probe); err != nil {
		return err
	}
	survey := probe.Survey()
	if cmd.JSON {
		err = json.NewEncoder(c.out).Encode(survey)
	} else {
		printSurvey(c.out, config.Vehicle, survey)
	}
	if err == nil && !survey.Fits() {
		return errors.New("a bridge cannot drive this vehicle as it is")
	}
	return err
}

func (cmd *probeCommand) listen(c *console, flags *bridgeCommand, probe *vda5050.Probe) error {
	bus, err := flags.Far.bus(broker.RemoteConfig{FailFast: true})
	if err != nil {
		return badInput(err)
	}
	if bus == nil {
		if bus, err = flags.Client.commandBus(); err != nil {
			return err
		}
	}
	conn, err := bus.Connect("vda5050-probe")
	if err != nil {
		return err
	}
	ctx, stop := context.WithTimeout(c.ctx, cmd.Wait)
	defer stop()
	host, err := runner.Attach(runner.Config{Name: "probe", Node: watchedProbe{probe, stop}, Conn: conn})
	if err == nil {
		err = host.Run(ctx, runner.NewClock(flags.Node.Speed), usualTick)
	}
	return cmp.Or(err, conn.Close())
}

// printSurvey writes YAML: the findings as comments, and then the vehicle's entry.
func printSurvey(w io.Writer, id string, s *vda5050.Survey) {
	if s.Heard {
		fmt.Fprintf(w, "# %s speaks VDA 5050 %s.\n", s.Topic, s.Version)
	}
	if s.Pose != nil && s.Pose.MapID != "" {
		fmt.Fprintf(w, "# It is on the map %q.\n", s.Pose.MapID)
	}
	if b := s.Battery; b != nil {
		fmt.Fprintf(w, "# Its battery is at %.0f%%%s.\n", 100*b.Level, map[bool]string{true: ", and charging"}[b.Charging])
	}
	for _, f := range s.Findings {
		fmt.Fprintf(w, "# %s: %s\n", map[bool]string{true: "Problem", false: "Note"}[f.Blocks], f.Text)
	}
	if len(s.Findings) == 0 {
		fmt.Fprintln(w, "# Nothing was found that does not fit.")
	}
	if s.Heard {
		printEntry(w, id, s)
	}
}

// printEntry writes a vehicle for a scenario. Sizes are rounded up, and limits down.
func printEntry(w io.Writer, id string, s *vda5050.Survey) {
	const aGuess = "a guess: the vehicle does not say"
	line := func(key, value, remark string) {
		fmt.Fprintln(w, strings.TrimSuffix(fmt.Sprintf("    %s: %s  # %s", key, value, remark), "  # "))
	}
	number := func(key string, given, guess float64, round func(float64) float64, remark string) {
		const slack = 1e-9 // so that 1.15 is not rounded down to 1.14
		hundredths := round(math.Round(given*100/slack) * slack)
		if hundredths <= 0 {
			hundredths, remark = guess*100, aGuess
		}
		line(key, strconv.FormatFloat(hundredths/100, 'f', -1, 64), remark)
	}
	fmt.Fprintf(w, "vehicles:\n  - id: %q\n", id)
	if p := s.Pose; p != nil {
		line("bay", fmt.Sprintf("[%.3f, %.3f]", p.X, p.Y), "where it stands now")
		line("heading", fmt.Sprintf("%.3f", p.Heading), "")
	} else {
		line("bay", "[0, 0]", aGuess)
	}
	number("radius", s.Radius, 0.6, math.Ceil, "check that it holds the load too")
	number("tracking", 0, 0.15, math.Ceil, "")
	number("max_speed", s.MaxSpeed, 0.5, math.Floor, "")
	number("max_accel", s.MaxAccel, 0.3, math.Floor, "")
	if s.Drive == "" {
		line("drive", vehicle.Differential, aGuess)
	} else {
		line("drive", s.Drive, "")
	}
	if s.Drive != vehicle.Omni {
		number("max_turn_rate", s.MaxTurnRate, 0.5, math.Floor, "")
	}
	if s.Guided {
		line("guided", "true", "it follows lines, so its bay must be a place on a lane")
	}
}

type profileCommand struct {
	Name string `arg:"" help:"A built-in profile to print, or a file to check."`
}

func (*profileCommand) Help() string {
	return "The built-in profiles are " + strings.Join(vdafile.ProfileNames(), " and ") + `.

Examples:

	takt vda5050 profile isaac > mine.yaml
	takt vda5050 profile mine.yaml`
}

func (cmd *profileCommand) Run(c *console) error {
	if text, isBuiltIn := vdafile.BuiltInProfile(cmd.Name); isBuiltIn {
		_, err := io.WriteString(c.out, text)
		return err
	}
	if _, err := vdafile.LoadProfile(cmd.Name); err != nil {
		return badInput(err)
	}
	fmt.Fprintf(c.out, "%s is a sound profile\n", problem.Quote(cmd.Name))
	return nil
}
