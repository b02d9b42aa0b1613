package messages

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"time"

	"github.com/vmihailenco/msgpack/v5"
)

// Moment is a time in a task: a number of seconds on the job clock or, in a
// request, a time of day. The planner turns the second into the first.
type Moment struct {
	Seconds   float64
	TimeOfDay string // in RFC 3339; if given, Seconds means nothing
}

func momentOf(seconds *float64) *Moment {
	if seconds == nil {
		return nil
	}
	return &Moment{Seconds: *seconds}
}

// optional returns the seconds, or nil for no moment.
func (m *Moment) optional() *float64 {
	if m == nil {
		return nil
	}
	return new(m.Seconds)
}

func (m *Moment) orZero() float64 {
	if m == nil {
		return 0
	}
	return m.Seconds
}

func momentUnlessZero(seconds float64) *Moment {
	if seconds == 0 {
		return nil
	}
	return &Moment{Seconds: seconds}
}

func (m Moment) value() any {
	if m.TimeOfDay != "" {
		return m.TimeOfDay
	}
	return m.Seconds
}

// EncodeMsgpack writes the number or the text.
func (m Moment) EncodeMsgpack(e *msgpack.Encoder) error { return e.Encode(m.value()) }

// DecodeMsgpack reads a number or a text.
func (m *Moment) DecodeMsgpack(d *msgpack.Decoder) (err error) {
	if !nextIsText(d) {
		m.Seconds, err = d.DecodeFloat64()
		return err
	}
	if m.TimeOfDay, err = d.DecodeString(); err != nil {
		return err
	}
	if _, err := time.Parse(time.RFC3339, m.TimeOfDay); err != nil {
		return errNoTime
	}
	return nil
}

// MarshalJSON writes the same as the wire has.
func (m Moment) MarshalJSON() ([]byte, error) { return json.Marshal(m.value()) }

// UnmarshalJSON reads a number or a text.
func (m *Moment) UnmarshalJSON(text []byte) error { return unmarshalJSON(text, m) }

func (c *checker) moment(field string, m *Moment) {
	if m == nil {
		return
	}
	c.duration(field, m.Seconds)
	if m.TimeOfDay != "" {
		_, err := time.Parse(time.RFC3339, m.TimeOfDay)
		c.require(err == nil, field, "cannot be read: "+errNoTime.Error())
	}
}

// Period is when the work at one stop began and ended, on the job clock.
type Period struct {
	Start  float64 `json:"start"`
	Finish float64 `json:"finish"`
}

// Periods is a list of Period that can be compared with ==, as can the structs
// that hold it. Make one with PeriodsOf.
type Periods string

const periodBytes = 16

// PeriodsOf packs a list.
func PeriodsOf(list ...Period) Periods {
	packed := make([]byte, 0, periodBytes*len(list))
	for _, p := range list {
		packed = binary.BigEndian.AppendUint64(packed, math.Float64bits(p.Start))
		packed = binary.BigEndian.AppendUint64(packed, math.Float64bits(p.Finish))
	}
	return Periods(packed)
}

// List is the inverse of PeriodsOf.
func (p Periods) List() []Period {
	list := make([]Period, p.count())
	for i := range list {
		list[i] = p.at(i)
	}
	return list
}

func (p Periods) count() int { return len(p) / periodBytes }

func (p Periods) at(i int) Period {
	packed := []byte(p[i*periodBytes:][:periodBytes])
	return Period{
		Start:  math.Float64frombits(binary.BigEndian.Uint64(packed)),
		Finish: math.Float64frombits(binary.BigEndian.Uint64(packed[periodBytes/2:])),
	}
}

// EncodeMsgpack writes the list.
func (p Periods) EncodeMsgpack(e *msgpack.Encoder) error { return e.Encode(p.List()) }

// DecodeMsgpack reads a list.
func (p *Periods) DecodeMsgpack(d *msgpack.Decoder) error {
	var list []Period
	err := d.Decode(&list)
	*p = PeriodsOf(list...)
	return err
}

// MarshalJSON writes the same list as the wire has.
func (p Periods) MarshalJSON() ([]byte, error) { return json.Marshal(p.List()) }

// UnmarshalJSON reads a list.
func (p *Periods) UnmarshalJSON(text []byte) error { return unmarshalJSON(text, p) }

func (c *checker) periods(field string, p Periods) {
	for i := range p.count() {
		period := p.at(i)
		c.instant(field, period.Start)
		c.instant(field, period.Finish)
	}
}
