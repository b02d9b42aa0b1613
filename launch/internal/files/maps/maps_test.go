package maps

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"

	"github.com/takt-fleet/takt/fleet/geom"
	"github.com/takt-fleet/takt/fleet/site"
	"github.com/takt-fleet/takt/launch/internal/files/problem"
)

func ExampleParse() {
	var problems problem.List
	g := Parse("floor.map", []byte("type octile\nheight 2\nwidth 3\nmap\n@T.\nGS.\n"), 0.5, &problems)
	fmt.Println(g.Blocked, g.Point(3, 2))
	// Output: [false false false true true false] (1.5, 1)
}

const (
	header = "image: floor.img\nresolution: 0.5\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n"
	greys  = "\x00\xcd\xfe\xff\x0a\xfe" // three wide; the top row is black, unknown, free
	pgm    = "P5\n# made by a test\n3 2\n255\n" + greys
)

func readROS(t *testing.T, yaml, picture string) (*site.Grid, *problem.List) {
	dir := t.TempDir()
	for name, content := range map[string]string{"floor.yaml": yaml, "floor.img": picture} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	problems := &problem.List{}
	return Read(filepath.Join(dir, "floor.yaml"), 1, problem.Place{}, problems), problems
}

// drawn returns a grid's cells, the bottom row first.
func drawn(g *site.Grid) (cells string) {
	for i := 0; g != nil && i < len(g.Blocked); i++ {
		cells += map[bool]string{true: "#", false: "."}[g.Blocked[i]]
	}
	return cells
}

func encoded(t testing.TB, format string, alpha uint8) string {
	picture := image.NewNRGBA(image.Rect(0, 0, 3, 2))
	for i, grey := range []byte(greys) {
		picture.SetNRGBA(i%3, i/3, color.NRGBA{grey, grey, grey, 255})
	}
	picture.Pix[len(picture.Pix)-1] = alpha
	var b bytes.Buffer
	encode := png.Encode
	if format == "bmp" {
		encode = bmp.Encode
	}
	if err := encode(&b, picture); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestROSRules(t *testing.T) {
	for _, c := range []struct{ name, yaml, picture, want string }{
		{"binary PGM", header, pgm, ".#.##."},
		{"plain PGM", header, "P2 3 2 #\n 100\n0 70 99\n100 4 99", ".#.##."},
		{"16-bit PGM", header, "P5 3 2 1000\n\x00\x00\x02\x00\x03\xe0\x03\xe8\x00\x10\x03\xe0", ".#.##."},
		{"PGM with CRLF", header, "P5\r\n3 2\r\n255\r\n" + greys, ".#.##."},
		{"PNG", header, encoded(t, "png", 255), ".#.##."},
		{"BMP", header, encoded(t, "bmp", 255), ".#.##."},
		{"alpha", header, encoded(t, "png", 254), ".####."},
		{"negate as a number", strings.Replace(header, "negate: 0", "negate: 1", 1), pgm, "#.#.##"},
		{"negate as a word", strings.Replace(header, "negate: 0", "negate: True", 1), pgm, "#.#.##"},
		{"raw", header + "mode: raw\n", "P5 3 2 255\n\x00\x13\x14\x64\xff\x01", "##...#"},
		{"at the threshold", strings.Replace(header, "0.196", "0.2", 1), "P5 3 1 255\n\xcb\xcc\xff", "#.."},
	} {
		if g, problems := readROS(t, c.yaml, c.picture); drawn(g) != c.want || len(problems.Warnings) > 0 {
			t.Errorf("%s: got %q, %v %v; want %q", c.name, drawn(g), problems.Err(), problems.Warnings, c.want)
		}
	}
}

func TestUnknownGreyLoadsAsFreeWithAWarning(t *testing.T) {
	g, problems := readROS(t, strings.Replace(header, "0.196", "0.25", 1), pgm)
	if drawn(g) != ".#.#.." || len(problems.Warnings) != 1 || !strings.Contains(problems.Warnings[0], "floor.yaml:6: with free_thresh 0.25, the 1 cells") {
		t.Errorf("got %q, %v", drawn(g), problems.Warnings)
	}
}

func TestYawTurnsTheMapAboutItsOrigin(t *testing.T) {
	g, problems := readROS(t, strings.Replace(header, "[0, 0, 0]", "[10, 5, 3.14]", 1), pgm)
	if g == nil {
		t.Fatal(problems)
	}
	s := site.FromGrid(g)
	for p, want := range map[geom.Vec]float64{{X: 9.75, Y: 4.75}: 0.25, {X: 9.25, Y: 4.75}: 0, {X: 8.75, Y: 4.25}: 0.25, {X: 10.25, Y: 5.25}: 0} {
		if got := s.Clearance(p, 1); math.Abs(got-want) > 0.005 {
			t.Errorf("the room at %v is %v, want %v", p, got, want)
		}
	}
}

func TestBadROSMaps(t *testing.T) {
	for _, c := range [][4]string{
		{"[0, 0, 0]", "[0, 0, -nan]", pgm, `floor.yaml:3: origin's yaw: "-nan" is not a number`},
		{"[0, 0, 0]", "[0, 0]", pgm, "floor.yaml:3: origin must be three numbers"},
		{"0.5", "0", pgm, "floor.yaml:2: resolution must be"},
		{"free_thresh", "free", pgm, `needs "free_thresh"`},
		{"negate: 0", "mode: rwa", pgm, `did you mean "raw"`},
		{"floor.img", "lost.pgm", pgm, "lost.pgm: no such file"},
		{"", "", "P5 100000 100000 255\n", "claims 100000 × 100000 cells"},
		{"", "", "P5 8000 8000 255\n", "ends before its last pixel"},
		{"", "", "P2 2 1 255\n1", "pixel 2 is missing"},
		{"", "", "GIF89a", "not a PGM, PNG or BMP"},
		{"", "", "P5 1 1 255\n\x00", "no free cell"},
	} {
		if g, problems := readROS(t, strings.Replace(header, c[0], c[1], 1), c[2]); g != nil || !strings.Contains(problems.Error(), c[3]) {
			t.Errorf("got %q, want %q", problems.Error(), c[3])
		}
	}
}

func TestBadMovingAIMaps(t *testing.T) {
	speckled := strings.Repeat(strings.Repeat(".@", 750)+"\n"+strings.Repeat("@.", 750)+"\n", 750)
	for text, want := range map[string]string{
		"height 2\nwidth 2\nmap\n..\n.\n":           "f.map:5: this row has 1 cells",
		"height 2\nwidth 2\nmap\n..\n":              "f.map:4: the map ends after 1 of its 2 rows",
		"height 1\nwidth 2\nmap\n..\n..\n":          "f.map:5: the map has more rows",
		"height 999999999999\nwidth 9999999\nmap\n": "f.map:3: the map claims",
		"height two\n":                              "f.map:1:",
		"..@\n":                                     "f.map:1: expected type",
		"height 1500\nwidth 1500\nmap\n" + speckled: "f.map: the map's walls have more than the limit",
	} {
		var problems problem.List
		if g := Parse("f.map", []byte(text), 1, &problems); g != nil || !strings.HasPrefix(problems.Error(), want) {
			t.Errorf("%.40q gives %q, want %q", text, problems.Error(), want)
		}
	}
}

func FuzzMovingAI(f *testing.F) {
	f.Add([]byte("type octile\r\nheight 2\r\nwidth 3\r\nmap\r\n@T.\r\nGS.\r\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var problems problem.List
		g := Parse("f.map", data, 1, &problems)
		if (g == nil) == (problems.Err() == nil) || g != nil && len(g.Blocked) != g.Width*g.Height {
			t.Errorf("got %+v and %v", g, problems.Err())
		}
	})
}

func FuzzPicture(f *testing.F) {
	for _, seed := range []string{pgm, "P2 2 1 9\n0 9", encoded(f, "png", 9), encoded(f, "bmp", 255)} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if p, err := decodePicture(data); err == nil {
			if grey, opaque := p.at(p.width-1, p.height-1); opaque && !(grey >= 0 && grey <= 255) {
				t.Errorf("the last grey is %v", grey)
			}
		}
	})
}

func FuzzROS(f *testing.F) {
	f.Add(header)
	f.Add(header + "mode: raw\n")
	dir := f.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "floor.img"), []byte(pgm), 0o600); err != nil {
		f.Fatal(err)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsAny(text, `/\`) {
			t.Skip("a map may name any file")
		}
		var problems problem.List
		g := Parse(filepath.Join(dir, "floor.yaml"), []byte(text), 1, &problems)
		if (g == nil) == (problems.Err() == nil) {
			t.Fatalf("got %+v and %v", g, problems.Err())
		}
		if g == nil {
			return
		}
		free := slices.Index(g.Blocked, false)
		if middle := g.Point(float64(free%g.Width)+0.5, float64(free/g.Width)+0.5); !site.FromGrid(g).Clear(middle, middle, g.Cell/4) {
			t.Errorf("the free cell at %v of %+v has no room", middle, g)
		}
	})
}
