package sim

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/nodes/simulator"
)

// Trace writes true poses as CSV. It is for programs, so ids are written exactly
// as they are.
type Trace struct {
	out *bufio.Writer
	row []byte
	err error
}

// NewTrace writes the header.
func NewTrace(w io.Writer) *Trace {
	t := &Trace{out: bufio.NewWriterSize(w, 64<<10)}
	t.write([]byte("t,vehicle,x,y,z,heading,task,level,battery\n"))
	return t
}

// Write adds a row, unless the vehicle is off the floor.
func (t *Trace) Write(vehicle string, s *simulator.Sample) {
	if s.Absent {
		return
	}
	row := strconv.AppendFloat(t.row[:0], s.Time, 'f', -1, 64)
	row = appendText(append(row, ','), vehicle)
	z := s.Position.Z
	if s.Level != "" {
		z = 0
	}
	for _, x := range [...]float64{s.Position.X, s.Position.Y, z, s.Heading} {
		row = appendMicros(append(row, ','), x)
	}
	row = append(appendText(append(row, ','), s.Task), ',')
	row = append(appendText(row, s.Level), ',')
	if s.HasBattery {
		row = appendMicros(row, s.Battery)
	}
	t.row = append(row, '\n')
	t.write(t.row)
}

// Flush writes what is held back, and returns the first error of all.
func (t *Trace) Flush() error {
	t.note(t.out.Flush())
	return t.err
}

// write never splits a row, so that a process that is killed leaves whole ones.
func (t *Trace) write(row []byte) {
	if t.out.Available() < len(row) {
		t.note(t.out.Flush())
	}
	_, err := t.out.Write(row)
	t.note(err)
}

func (t *Trace) note(err error) {
	if err != nil && t.err == nil {
		t.err = fmt.Errorf("the trace cannot be written: %w", err)
	}
}

// appendMicros writes six decimals, several times faster than strconv does.
func appendMicros(row []byte, x float64) []byte {
	micros := int64(math.Round(x * 1e6))
	if micros < 0 {
		row, micros = append(row, '-'), -micros
	}
	row = strconv.AppendInt(row, micros/1e6, 10)
	point := len(row)
	row = strconv.AppendInt(row, 1e6+micros%1e6, 10)
	row[point] = '.'
	return row
}

func appendText(row []byte, text string) []byte {
	if strings.ContainsAny(text, ",\"\r\n") {
		text = `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return append(row, text...)
}
