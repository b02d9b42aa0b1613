package api

import (
	"fmt"
	"net/http"
	"reflect"
	"strings"

	"github.com/takt-fleet/takt/fleet/spelling"
)

// unknownKeys refuses keys, given as paths such as "stops.laod", and names the keys of the structs that they may be slips for.
func unknownKeys(paths []string, structs ...reflect.Type) error {
	var known []string
	for _, t := range structs {
		if t.Kind() == reflect.Pointer {
			t = t.Elem()
		}
		for _, field := range reflect.VisibleFields(t) {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "" && key != "-" {
				known = append(known, key)
			}
		}
	}
	named := make([]string, len(paths))
	for i, path := range paths {
		key := path[strings.LastIndex(path, ".")+1:]
		named[i] = fmt.Sprintf("%.100s", path)
		if meant := spelling.Closest(key, known); meant != "" && meant != key {
			named[i] += fmt.Sprintf(" (did you mean %s?)", meant)
		}
	}
	return fail(http.StatusUnprocessableEntity, "unknown key: %s", strings.Join(named, ", "))
}

// kindOf says what the JSON for a Go type looks like.
func kindOf(t reflect.Type) string {
	switch t.Kind() {
	case reflect.String:
		return "text in quotes"
	case reflect.Bool:
		return "true or false"
	case reflect.Int, reflect.Int64:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	case reflect.Slice, reflect.Array:
		return "a list in [ ]"
	}
	return "keys with values in { }"
}
