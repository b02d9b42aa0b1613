// Go-driver is a takt driver to copy from; docs/drivers.md describes the
// protocol. base, battery and tool stand in for the hardware: replace them with yours.
//
// Its invariant: the base brakes when commands cease, and each piece of work runs once.
package main

import (
	"context"
	"flag"
	"log"
	"log/slog"
	"math"
	"math/rand/v2"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/takt-fleet/takt/broker"
	"github.com/takt-fleet/takt/messages"
)

var (
	id    = flag.String("vehicle", "", "the vehicle's `id`")
	url   = flag.String("broker", "tcp://127.0.0.1:1883", "the broker's `URL`")
	fleet = flag.String("fleet", "main", "the fleet's `name`")
	state = flag.String("state", "", "remember the latest work through restarts, in this `file`")
	speed = flag.Float64("speed", 1, "for a simulated fleet that runs faster")

	began = time.Now()
)

// clock is the drive's own, in seconds. It never falls.
func clock() float64 { return time.Since(began).Seconds() * *speed }

func main() {
	if flag.Parse(); *id == "" || !(*speed > 0) || math.IsInf(*speed, 0) {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context) error {
	tool, err := openTool(*state, clock())
	if err != nil {
		return err
	}
	bus, err := broker.NewRemote(broker.RemoteConfig{URLs: []string{*url}, Log: slog.Default()})
	if err != nil {
		return err
	}
	conn, err := bus.Connect("driver")
	if err != nil {
		return err
	}
	defer conn.Close()
	specs, err := subscribe[*messages.Spec](conn, messages.SpecTopic)
	if err != nil {
		return err
	}
	commands, err := subscribe[*messages.Command](conn, messages.CommandTopic)
	if err != nil {
		return err
	}

	log.Printf("waiting for %s on %s", messages.SpecTopic.Path(*fleet, *id), *url)
	spec := new(messages.Spec)
	for spec.Start == nil { // a real vehicle knows where it is
		select {
		case spec = <-specs:
		case <-ctx.Done():
			return nil
		}
	}
	log.Printf("driving %s", *id)
	d := driver{boot: 1 + rand.Int64N(1<<52), base: newBase(spec, clock()), battery: newBattery(spec, clock()), tool: tool}
	ticks := time.Tick(time.Duration(spec.Tick / *speed * float64(time.Second)))
	for err == nil {
		select {
		case command := <-commands:
			err = d.obey(clock(), command)
		case <-ticks:
			err = d.report(clock(), conn)
		case <-ctx.Done():
			return nil
		}
	}
	return err
}

// subscribe passes on the sound messages of one of the vehicle's topics.
func subscribe[M messages.Payload](conn broker.Conn, topic *messages.Topic) (<-chan M, error) {
	inbox := make(chan M, 16)
	return inbox, conn.Subscribe(topic.Path(*fleet, *id), 0, func(m broker.Message) {
		body, err := messages.Decode(topic, m.Payload)
		if err != nil {
			log.Print("dropped a ", err)
			return
		}
		select {
		case inbox <- body.(M):
		default: // it will be sent again
		}
	})
}

type driver struct {
	boot    int64
	base    *base
	battery *battery // nil for none
	tool    *tool
	last    messages.Command
}

func (d *driver) obey(now float64, c *messages.Command) (err error) {
	if c.Boot == d.last.Boot && c.Seq <= d.last.Seq {
		return nil
	}
	d.last = *c
	d.base.run(now)
	valid := c.Since <= now && now < c.Since+c.Hold
	if valid && c.Work != nil && d.base.velocity().Len() <= d.base.spec.Tolerance {
		err = d.tool.begin(now, c.Work)
	}
	if valid && !d.tool.work.Running() {
		d.base.follow(c)
	} else {
		d.base.deadline = now
	}
	return err
}

func (d *driver) report(now float64, conn broker.Conn) error {
	d.base.run(now)
	if err := d.tool.run(now); err != nil {
		return err
	}
	m := &messages.Odometry{
		Boot: d.boot, Time: now, CommandBoot: d.last.Boot, CommandSeq: d.last.Seq, Work: d.tool.work,
		Position: messages.Vec(d.base.position), Velocity: messages.Vec(d.base.velocity()), Heading: d.base.heading,
		Features: messages.FeatureActions,
	}
	if d.battery != nil {
		d.battery.run(now, d.base, d.last.Charge)
		m.Battery, m.Features = &d.battery.state, m.Features|messages.FeatureCharging
	}
	return conn.Publish(broker.Message{Topic: messages.OdometryTopic.Path(*fleet, *id), Payload: messages.Encode(m)})
}
