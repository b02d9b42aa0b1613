// Package dashboard shows a monitor's picture of a fleet: live, as a page with
// the operator's actions, or afterwards, as a report in one file. Both are drawn
// by the same scripts, which put users' text only into text nodes and canvases.
//
// Browsers ask for what has changed since they last asked. So nothing is queued
// for them, and a slow one holds up nothing.
package dashboard

import (
	"crypto/rand"
	"slices"
	"sync"
	"time"

	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/monitor"
)

// Feed is a monitor node that other goroutines may look at while it is stepped.
type Feed struct {
	boot string // tells this feed's revisions from those of an earlier process

	mu       sync.Mutex
	monitor  *monitor.Monitor
	now      float64
	heard    time.Time
	pace     pace
	lockStep bool
	ended    bool
	recorder *recorder // nil if no report is wanted
}

// NewFeed returns a feed. With record, it keeps what WriteReport needs.
func NewFeed(record bool) *Feed {
	f := &Feed{boot: rand.Text(), monitor: monitor.New(), heard: time.Now()}
	if record {
		f.recorder = new(recorder)
	}
	return f
}

// Subscriptions implements [messages.Node].
func (f *Feed) Subscriptions() []messages.Subscription { return f.monitor.Subscriptions() }

// Step implements [messages.Node].
func (f *Feed) Step(now float64, inbox []messages.Envelope, out *messages.Output) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.now = now; len(inbox) > 0 {
		f.heard = time.Now()
	}
	f.pace.note(now, time.Now())
	f.monitor.Step(now, inbox, out)
	if f.recorder != nil && now >= f.recorder.next {
		f.recorder.record(f.monitor, now)
	}
}

// Begin says that a run in lock-step is about to start. Such a fleet stands
// still while it plans, and that begins before anyone has published its site.
func (f *Feed) Begin(site *messages.Site) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.lockStep = true
	f.monitor.Step(0, []messages.Envelope{{Topic: messages.SiteTopic, Body: site}}, new(messages.Output))
}

// End says that the run is over. The planner's last account, if there is one,
// may be later than any that it published. A failure is shown as an alarm.
func (f *Feed) End(job *messages.Job, failure error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.ended = true
	if job != nil {
		last := *job
		if last.Seq++; failure != nil {
			last.Alarms = append(slices.Clip(last.Alarms), messages.Alarm{Text: "the run was cut short: " + failure.Error()})
		}
		f.monitor.Step(f.now, []messages.Envelope{{Topic: messages.JobTopic, Body: &last}}, new(messages.Output))
	}
	if f.recorder != nil {
		f.recorder.record(f.monitor, f.now)
	}
}

// Glance returns the present view without its site, tasks and history.
func (f *Feed) Glance() *monitor.View {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.monitor.View(f.monitor.Revision())
}

// update is what the page is sent each time that it asks.
type update struct {
	*monitor.View
	Boot     string  `json:"boot"`
	Page     string  `json:"page"`  // the scripts' version: a page of another reloads itself
	Quiet    float64 `json:"quiet"` // s by the wall clock since the fleet was last heard
	LockStep bool    `json:"lock_step"`
	Ended    bool    `json:"ended"`
	Wall     float64 `json:"wall"`  // s since 1970, now
	Speed    float64 `json:"speed"` // of the fleet's clock against the wall clock
	Fleet    string  `json:"fleet"`
	User     string  `json:"user"`
	Operate  bool    `json:"operate"`
}

func (f *Feed) update(boot string, since int64) update {
	if boot != f.boot {
		since = 0
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return update{View: f.monitor.View(since), Boot: f.boot, Quiet: time.Since(f.heard).Seconds(), LockStep: f.lockStep, Ended: f.ended,
		Wall: float64(time.Now().UnixMilli()) / 1000, Speed: f.pace.speed()}
}

func (f *Feed) hasEnded() bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.ended
}
