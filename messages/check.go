package messages

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"
)

// Bounds far above real use, yet small enough that arithmetic stays exact.
const (
	maxMetres  = 1e7
	maxSeconds = 1e13
	maxCount   = 1 << 53
	maxText    = 4096
)

// checker keeps the first complaint about a payload.
type checker struct{ err error }

func (c *checker) require(ok bool, field, complaint string) {
	if !ok && c.err == nil {
		c.err = fmt.Errorf("%s %s", field, complaint)
	}
}

func (c *checker) within(field string, x, low, high float64) {
	if !(low <= x && x <= high) && c.err == nil {
		c.err = fmt.Errorf("%s is %g, outside %g to %g", field, x, low, high)
	}
}

func (c *checker) positive(field string, x float64) { c.within(field, x, 1e-9, maxMetres) }
func (c *checker) length(field string, x float64)   { c.within(field, x, 0, maxMetres) }
func (c *checker) signed(field string, x float64)   { c.within(field, x, -maxMetres, maxMetres) }
func (c *checker) duration(field string, x float64) { c.within(field, x, 0, maxSeconds) }
func (c *checker) instant(field string, x float64)  { c.within(field, x, -maxSeconds, maxSeconds) }
func (c *checker) count(field string, n int64)      { c.within(field, float64(n), 0, maxCount) }

func (c *checker) order(field string, o Order) {
	c.count(field, o.Epoch)
	c.count(field, o.Seq)
}

func (c *checker) vec(field string, points ...Vec) {
	for _, p := range points {
		c.require(!math.IsNaN(p.X+p.Y+p.Z), field, "is missing or not a number")
		c.signed(field, math.Abs(p.X)+math.Abs(p.Y)+math.Abs(p.Z))
	}
}

func (c *checker) optionalVec(field string, p *Vec) {
	if p != nil {
		c.vec(field, *p)
	}
}

func (c *checker) optionalAngle(field string, angle *float64) {
	if angle != nil {
		c.signed(field, *angle)
	}
}

func (c *checker) text(field, s string) {
	c.require(len(s) <= maxText && utf8.ValidString(s), field, "is too long or not UTF-8")
}

func (c *checker) name(field, s string) {
	c.require(s != "", field, "is missing")
	c.text(field, s)
}

func (c *checker) oneOf(field, s string, allowed ...string) {
	if !slices.Contains(allowed, s) && c.err == nil {
		c.err = fmt.Errorf("%s is %.40q, not one of %q", field, s, slices.Clone(allowed))
	}
}
