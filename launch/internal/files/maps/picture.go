package maps

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"strconv"

	"golang.org/x/image/bmp"
)

// picture is an image whose row 0 is the top. Greys run from 0 to 255.
type picture struct {
	width, height int
	at            func(x, y int) (grey float64, opaque bool)
}

func decodePicture(data []byte) (picture, error) {
	switch string(data[:min(len(data), 2)]) {
	case "P2", "P5":
		return decodePGM(data)
	case "\x89P":
		return decodeWith(png.DecodeConfig, png.Decode, data)
	case "BM":
		return decodeWith(bmp.DecodeConfig, bmp.Decode, data)
	}
	return picture{}, errors.New("it is not a PGM, PNG or BMP file")
}

func decodeWith(header func(io.Reader) (image.Config, error), body func(io.Reader) (image.Image, error), data []byte) (picture, error) {
	config, err := header(bytes.NewReader(data))
	if err != nil {
		return picture{}, err
	}
	if err := checkSize(config.Width, config.Height, maxPixels); err != nil {
		return picture{}, err
	}
	// One bit a pixel, at the best that deflate can do.
	if config.Width*config.Height/(8*1032) > len(data) {
		return picture{}, errCutShort
	}
	decoded, err := body(bytes.NewReader(data))
	if err != nil {
		return picture{}, err
	}
	pixels, ok := decoded.(image.RGBA64Image)
	if !ok {
		return picture{}, errors.New("its kind of pixel is not supported")
	}
	return picture{config.Width, config.Height, func(x, y int) (float64, bool) {
		c := pixels.RGBA64At(x, y)
		return (float64(c.R) + float64(c.G) + float64(c.B)) / (3 * 257), c.A == 0xffff
	}}, nil
}

var errCutShort = errors.New("the file ends before its last pixel")

// decodePGM reads the binary form (P5), of one or two bytes a pixel, and the plain one (P2).
func decodePGM(data []byte) (picture, error) {
	rest := data[2:]
	var header [3]int
	for i, name := range []string{"width", "height", "greatest grey"} {
		var ok bool
		if header[i], rest, ok = nextNumber(rest); !ok {
			return picture{}, fmt.Errorf("its header lacks a whole number for the %s", name)
		}
	}
	width, height, white := header[0], header[1], header[2]
	if err := checkSize(width, height, maxPixels); err != nil {
		return picture{}, err
	}
	if white < 1 || white > 0xffff {
		return picture{}, fmt.Errorf("its greatest grey must be from 1 to 65535, not %d", white)
	}
	depth := 1
	if white > 0xff || data[1] == '2' {
		depth = 2
	}
	size := width * height * depth
	var pixels []byte
	switch {
	case data[1] == '2':
		for len(pixels) < size {
			grey, after, ok := nextNumber(rest)
			if !ok || grey > white {
				return picture{}, fmt.Errorf("its pixel %d is missing, or not a grey from 0 to %d", len(pixels)/2+1, white)
			}
			pixels, rest = append(pixels, byte(grey>>8), byte(grey)), after
		}
	case len(rest) <= size:
		return picture{}, errCutShort
	case len(rest) == size+2 && rest[0] == '\r' && rest[1] == '\n':
		pixels = rest[2:] // a header written on Windows
	default:
		pixels = rest[1:]
	}
	return picture{width, height, func(x, y int) (float64, bool) {
		i := (y*width + x) * depth
		grey := int(pixels[i])
		if depth == 2 {
			grey = grey<<8 | int(pixels[i+1])
		}
		return float64(grey*255) / float64(white), grey <= white
	}}, nil
}

// nextNumber reads a whole number after any spaces and comments.
func nextNumber(data []byte) (n int, rest []byte, ok bool) {
	for data = bytes.TrimLeft(data, " \t\r\n\v\f"); len(data) > 0 && data[0] == '#'; data = bytes.TrimLeft(data, " \t\r\n\v\f") {
		end := bytes.IndexAny(data, "\r\n")
		if end < 0 {
			return 0, nil, false
		}
		data = data[end:]
	}
	rest = bytes.TrimLeft(data, "0123456789")
	n, err := strconv.Atoi(string(data[:len(data)-len(rest)]))
	return n, rest, err == nil
}
