package history

import (
	"encoding/json"
	"time"
)

// Instant is a time of day, in microseconds since 1970. Zero stands for none.
// In JSON it is written as in RFC 3339.
type Instant int64

// InstantOf converts a time.
func InstantOf(t time.Time) Instant { return Instant(t.UnixMicro()) }

// Time is the inverse of InstantOf, in UTC.
func (i Instant) Time() time.Time { return time.UnixMicro(int64(i)).UTC() }

// String writes every digit, so that instants sort as text. It is empty for none.
func (i Instant) String() string {
	if i == 0 {
		return ""
	}
	return i.Time().Format("2006-01-02T15:04:05.000000Z07:00")
}

// MarshalJSON writes the text of String.
func (i Instant) MarshalJSON() ([]byte, error) { return json.Marshal(i.String()) }

// UnmarshalJSON reads any time of RFC 3339.
func (i *Instant) UnmarshalJSON(data []byte) error {
	var t time.Time
	err := json.Unmarshal(data, &t)
	*i = InstantOf(t)
	return err
}
