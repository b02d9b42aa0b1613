package vda5050

import (
	"math"
	"slices"

	"github.com/takt-fleet/takt/messages"
)

// inquiry is the bridge's asking for the factsheet. Orders wait for it, since
// they must keep to it; but many vehicles have none, so they do not wait long.
type inquiry struct {
	requests []string // their action ids
	at       float64  // of the last
	refused  bool
	promised bool // the vehicle has finished a request, so its answer was lost
	lossy    bool // some of its states have not arrived, so its silence proves little
}

// How often the factsheet is asked for, a second apart: of any vehicle, of one that has promised it,
// and over a network that loses messages. If only one request in four gets its answer, all 60 fail
// once in thirty million times.
const (
	mostInquiries  = 5
	mostReminders  = 15
	mostDuringLoss = 60
)

func newInquiry() inquiry { return inquiry{at: math.Inf(-1)} }

// see notices that the vehicle has refused a request or finished one, and that states
// are missing since the one before, which may be nil.
func (q *inquiry) see(s, before *state) {
	q.lossy = q.lossy || before != nil && s.HeaderID > before.HeaderID+1
	for _, a := range s.Actions.value {
		if slices.Contains(q.requests, a.ID) {
			q.refused = q.refused || a.Status == failed
			q.promised = q.promised || a.Status == finished
		}
	}
	for _, e := range s.Errors {
		q.refused = q.refused || slices.Contains(q.requests, e.reference("actionId"))
	}
}

// awaitsFactsheet reports whether there is no factsheet, and one may yet come.
func (l *link) awaitsFactsheet(now float64) bool {
	q := &l.inquiry
	if l.sheet != nil || l.profile.NoFactsheet || q.refused {
		return false
	}
	most := mostInquiries
	switch {
	case q.lossy:
		most = mostDuringLoss
	case q.promised:
		most = mostReminders
	}
	return len(q.requests) < most || now < q.at+again
}

// overdueFactsheet says that orders have waited for the factsheet for longer than is usual, or "".
func (l *link) overdueFactsheet(now float64) string {
	if len(l.inquiry.requests) > mostInquiries && l.awaitsFactsheet(now) {
		return "has not sent its factsheet yet: its orders wait for that, for a minute at most"
	}
	return ""
}

// inquire asks for the factsheet, if that is due.
func (l *link) inquire(now float64, out *messages.Output) {
	if q := &l.inquiry; l.awaitsFactsheet(now) && now >= q.at+again {
		q.at = now
		q.requests = append(q.requests, l.ask(now, factsheetRequest, out))
	}
}

func (l *link) hearFactsheet(data []byte, out *messages.Output) {
	if l.profile.NoFactsheet || len(data) == 0 {
		return
	}
	sheet, err := parseFactsheet(data)
	if err != nil {
		out.Drop("bad vda5050 factsheet")
		out.Note("%s: dropped a factsheet: %s", l.config.Vehicle, plain(err.Error()))
		return
	}
	first := l.sheet == nil
	l.sheet = sheet
	if l.state == nil {
		l.speak(sheet.version)
	}
	if first {
		for _, finding := range l.config.sheetFindings(&l.dialect) {
			out.Note("%s: %s", l.config.Vehicle, finding.Text)
		}
	}
}
