package messages

import (
	"bytes"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
)

var shortcutTopics = []*Topic{OdometryTopic, CommandTopic, StateTopic, RouteTopic, RegionTopic, TrafficTopic, JobTopic}

// drawValue fills a value at random, and leaves about a third of its fields empty.
func drawValue(random *rand.Rand, v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for i := range v.NumField() {
			if v.Field(i).CanSet() && random.IntN(3) > 0 {
				drawValue(random, v.Field(i))
			}
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		drawValue(random, v.Elem())
	case reflect.Slice:
		n := random.IntN(3)
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			drawValue(random, v.Index(i))
		}
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Int64:
		v.SetInt(random.Int64() >> random.IntN(64))
	case reflect.Uint64:
		v.SetUint(random.Uint64())
	case reflect.Float64:
		v.SetFloat([]float64{random.NormFloat64(), 3, math.Copysign(0, -1)}[random.IntN(3)])
	case reflect.String:
		if v.Type() == reflect.TypeFor[string]() {
			v.SetString(strings.Repeat("x", []int{4, 40, 300}[random.IntN(3)]))
		} else if v.Type() == reflect.TypeFor[Periods]() {
			v.SetString(string(PeriodsOf(slices.Repeat([]Period{{random.Float64(), 7}}, random.IntN(20))...)))
		}
	}
}

func libraryBytes(t *testing.T, p Payload) []byte {
	e := encoders.New().(*encoder)
	if err := e.Encode(p); err != nil {
		t.Fatal(err)
	}
	return e.buffer.Bytes()
}

// readBothWays reports whether the shortcut takes the data. If so, the library must read the same.
func readBothWays(t *testing.T, topic *Topic, data []byte) bool {
	quick, plain := topic.empty(), topic.empty()
	if !shortcutFor(quick).decode(data, quick) {
		return false
	}
	if err := Unmarshal(data, plain); err != nil || !bytes.Equal(libraryBytes(t, quick), libraryBytes(t, plain)) {
		t.Fatalf("%s %x: the shortcut reads %+v, and the library %+v with the error %v", topic.Name, data, quick, plain, err)
	}
	return true
}

func TestShortcutsAgreeWithTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, topic := range shortcutTopics {
		for range 150 {
			p := topic.empty()
			drawValue(random, reflect.ValueOf(p).Elem())
			data := Encode(p)
			if want := libraryBytes(t, p); !bytes.Equal(data, want) {
				t.Fatalf("%+v is written as\n%x, and by the library as\n%x", p, data, want)
			}
			if !readBothWays(t, topic, data) {
				t.Fatalf("the shortcut does not read its own %+v", p)
			}
			for range 30 {
				damaged := bytes.Clone(data)
				damaged[random.IntN(len(data))] = byte(random.IntN(256))
				readBothWays(t, topic, damaged)
				readBothWays(t, topic, damaged[:random.IntN(len(data))])
			}
		}
	}
}

func FuzzShortcuts(f *testing.F) {
	for _, topic := range shortcutTopics {
		p := topic.empty()
		drawValue(rand.New(rand.NewPCG(2, 2)), reflect.ValueOf(p).Elem())
		f.Add(Encode(p))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, topic := range shortcutTopics {
			readBothWays(t, topic, data)
		}
	})
}

func BenchmarkState(b *testing.B) {
	state := &State{Boot: 1 << 50, Seq: 900, Located: true, Time: 90, Position: Vec{3, 4, 0}, Status: Driving, Features: FeatureLimits - 1}
	b.Run("shortcut", func(b *testing.B) {
		for b.Loop() {
			_, _ = decode(StateTopic, Encode(state))
		}
	})
	b.Run("library", func(b *testing.B) {
		type plain State
		for b.Loop() {
			_ = Unmarshal(Marshal((*plain)(state)), new(plain))
		}
	})
}
