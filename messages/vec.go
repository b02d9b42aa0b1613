package messages

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/vmihailenco/msgpack/v5"

	"github.com/takt-fleet/takt/fleet/geom"
)

// Vec is a geom.Vec on the wire: the array [x, y, z]. A sender may leave z out.
type Vec geom.Vec

// missing is what a vector that must be given holds before it is decoded.
var missing = Vec{X: math.NaN()}

// Geom returns the vector for computing with.
func (v Vec) Geom() geom.Vec { return geom.Vec(v) }

// EncodeMsgpack writes the array.
func (v Vec) EncodeMsgpack(e *msgpack.Encoder) error {
	err := e.EncodeArrayLen(3)
	for _, x := range v.Geom().Array() {
		if err == nil {
			err = e.EncodeFloat64(x)
		}
	}
	return err
}

// DecodeMsgpack reads two or three numbers.
func (v *Vec) DecodeMsgpack(d *msgpack.Decoder) error {
	n, err := d.DecodeArrayLen()
	if err == nil {
		err = checkAxes(n)
	}
	var c [3]float64
	for i := 0; err == nil && i < n; i++ {
		c[i], err = d.DecodeFloat64()
	}
	*v = Vec{c[0], c[1], c[2]}
	return err
}

// MarshalJSON writes the same array as the wire has.
func (v Vec) MarshalJSON() ([]byte, error) { return json.Marshal(v.Geom().Array()) }

// UnmarshalJSON reads two or three numbers.
func (v *Vec) UnmarshalJSON(data []byte) error {
	var c []float64
	if err := json.Unmarshal(data, &c); err != nil {
		return err
	}
	*v = Vec(geom.FromSlice(c))
	return checkAxes(len(c))
}

var errAxes = errors.New("not 2 or 3")

func checkAxes(n int) error {
	if n != 2 && n != 3 {
		return fmt.Errorf("a vector has %d numbers, %w", n, errAxes)
	}
	return nil
}

// vecs converts points for the wire.
func vecs(points []geom.Vec) []Vec {
	var out []Vec
	for _, p := range points {
		out = append(out, Vec(p))
	}
	return out
}

func geoms(points []Vec) []geom.Vec {
	var out []geom.Vec
	for _, p := range points {
		out = append(out, p.Geom())
	}
	return out
}
