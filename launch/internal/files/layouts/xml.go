package layouts

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// The limits of an XML file.
const (
	maxXMLValues = 3_000_000 // elements and attributes
	maxXMLDepth  = 32
)

// element is an XML element without its text. The zero value stands for one that is absent.
type element struct {
	name       string
	attributes []xml.Attr
	children   []*element
	at         problem.Place
}

// parseXML returns the root element, or nil with the reason in the layout's problems.
// Entities that the file declares are not expanded.
func (l *layout) parseXML(source string) *element {
	if strings.Count(source, "<")-strings.Count(source, "</")+strings.Count(source, "=") > maxXMLValues {
		l.problems.Errorf(l.whole, "the file has more than the limit of %d elements and attributes", maxXMLValues)
		return nil
	}
	decoder := xml.NewDecoder(strings.NewReader(source))
	// The text has been decoded already, whatever its first line claims.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	open := []*element{{}}
	for {
		line, _ := decoder.InputPos()
		at := problem.Place{File: l.whole.File, Line: line}
		token, err := decoder.Token()
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			at.Line, err = syntax.Line, errors.New(syntax.Msg)
		}
		if err != nil {
			l.problems.Errorf(at, "not valid XML: %v", err)
			return nil
		}
		parent := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) > maxXMLDepth {
				l.problems.Errorf(at, "elements are nested deeper than the limit of %d", maxXMLDepth)
				return nil
			}
			child := &element{name: token.Name.Local, attributes: token.Attr, at: at}
			parent.children = append(parent.children, child)
			open = append(open, child)
		case xml.EndElement:
			if open = open[:len(open)-1]; len(open) == 1 {
				return parent
			}
		}
	}
}

// attribute returns the first of the named attributes that the element has, or "".
func (e *element) attribute(names ...string) string {
	for _, a := range e.attributes {
		if slices.Contains(names, a.Name.Local) {
			return textfile.Trim(a.Value)
		}
	}
	return ""
}

func (e *element) all(name string) (children []*element) {
	for _, child := range e.children {
		if child.name == name {
			children = append(children, child)
		}
	}
	return children
}

func (e *element) first(name string) *element {
	if children := e.all(name); len(children) > 0 {
		return children[0]
	}
	return &element{at: e.at}
}

// number reads an attribute under any of its names, and reports whether it holds a number.
func (l *layout) number(e *element, names ...string) (float64, bool) {
	value := e.attribute(names...)
	if value == "" || value == "NaN" {
		return 0, false
	}
	x, err := textfile.Number(value)
	if err != nil {
		l.problems.Errorf(e.at, "%s: %v", names[0], err)
	}
	return x, err == nil
}

// omitOthers notes each attribute and child that is not among the known ones as having no counterpart.
func (l *layout) omitOthers(e *element, owner string, known ...string) {
	for _, a := range e.attributes {
		if a.Name.Space == "" && !slices.Contains(known, a.Name.Local) {
			l.omitKey(a.Name.Local, owner)
		}
	}
	for _, child := range e.children {
		if !slices.Contains(known, child.name) {
			l.omitKey(child.name, owner)
		}
	}
}
