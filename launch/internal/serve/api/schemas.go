package api

import (
	"reflect"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/store/history"
	"github.com/takt-fleet/takt/messages"
)

// schemas holds the JSON Schema of each struct that has been described, by its name.
type schemas map[string]object

func either(forms ...object) object { return object{"anyOf": forms} }

var (
	textSchema   = object{"type": "string"}
	numberSchema = object{"type": "number"}
	timeSchema   = object{"type": "string", "format": "date-time"}
	pointSchema  = object{"type": "array", "items": numberSchema, "minItems": 2, "maxItems": 3}
	momentSchema = either(object{"type": "number", "description": "Seconds on the job clock."}, timeSchema)

	// ownForms are the types that write their JSON themselves.
	ownForms = map[reflect.Type]object{
		reflect.TypeFor[history.Instant](): timeSchema,
		reflect.TypeFor[messages.Vec]():    pointSchema,
		reflect.TypeFor[messages.Moment](): momentSchema,
		reflect.TypeFor[messages.Params](): {"type": "object"},
		reflect.TypeFor[messages.IDs]():    either(object{"type": "array", "items": textSchema}, textSchema),
		reflect.TypeFor[object]():          {"type": "object"},
	}

	stationSchema = either(pointSchema, object{"type": "string", "description": "The id of a place."})
	// orderForms are the keys that an order may write in more ways than an answer does.
	orderForms = map[string]object{
		"at": stationSchema, "to": stationSchema, "release": momentSchema,
		"work": either(numberSchema, object{"type": "object", "additionalProperties": numberSchema}),
	}
)

// orderStop is a stop of an Order.
type orderStop messages.TaskStop

func (s schemas) content(value any) object {
	return object{"application/json": object{"schema": s.of(reflect.TypeOf(value))}}
}

// of returns the schema of a type, as encoding/json writes it.
func (s schemas) of(t reflect.Type) object {
	if form, hasOwn := ownForms[t]; hasOwn {
		return form
	}
	if t == reflect.TypeFor[messages.Periods]() {
		t = reflect.TypeFor[[]messages.Period]()
	}
	switch t.Kind() {
	case reflect.Pointer:
		return s.of(t.Elem())
	case reflect.Struct:
		return s.ofStruct(t)
	case reflect.Slice:
		return object{"type": "array", "items": s.of(t.Elem())}
	case reflect.Map:
		return object{"type": "object", "additionalProperties": s.of(t.Elem())}
	case reflect.String:
		return textSchema
	case reflect.Bool:
		return object{"type": "boolean"}
	case reflect.Float64:
		return numberSchema
	case reflect.Int, reflect.Int64:
		return object{"type": "integer", "format": "int64"}
	}
	return object{} // any value
}

func (s schemas) ofStruct(t reflect.Type) object {
	name := strings.ToUpper(t.Name()[:1]) + t.Name()[1:]
	if t == reflect.TypeFor[messages.Alarm]() { // this package has an Alarm too
		name = "StatusAlarm"
	}
	if s[name] == nil {
		properties, required := s.fields(t)
		s[name] = object{"type": "object", "properties": properties, "required": required}
		switch t {
		case reflect.TypeFor[Order]():
			s.loosen(s[name], "id")
			properties["stops"] = s.of(reflect.TypeFor[[]orderStop]())
		case reflect.TypeFor[orderStop]():
			s.loosen(s[name], "at")
		}
	}
	return object{"$ref": "#/components/schemas/" + name}
}

// loosen makes the schema of an answer that of what a client may write.
func (s schemas) loosen(schema object, required string) {
	schema["required"] = []string{required}
	schema["additionalProperties"] = false
	properties := schema["properties"].(object)
	for key, form := range orderForms {
		if properties[key] != nil {
			properties[key] = form
		}
	}
}

func (s schemas) fields(t reflect.Type) (properties object, required []string) {
	properties, required = object{}, []string{}
	for _, field := range reflect.VisibleFields(t) {
		key, option, _ := strings.Cut(field.Tag.Get("json"), ",")
		if key == "" || key == "-" {
			continue
		}
		properties[key] = s.of(field.Type)
		if !strings.HasPrefix(option, "omit") {
			required = append(required, key)
		}
	}
	return properties, required
}
