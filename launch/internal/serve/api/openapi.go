package api

import (
	"fmt"
	"net/http"
	"reflect"
	"strconv"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/serve/web"
	"github.com/takt-fleet/takt/launch/internal/store/history"
)

// object is a JSON object.
type object = map[string]any

var introduction = fmt.Sprintf("Orders, state and history of one fleet. Units are metres, seconds and radians. "+
	"A body may have %d bytes, or %d for a list of tasks or a site. One client may send %d requests a second. "+
	"%d event streams may be open, and one that is not read for %v is closed.",
	maxBody, maxLargeBody, ratePerSecond, maxStreams, writePatience)

// describe returns the OpenAPI description of routes.
func describe(routes []route) object {
	types := schemas{}
	types.of(reflect.TypeFor[history.Event]())
	paths := map[string]object{}
	for i := range routes {
		r := &routes[i]
		if paths["/"+r.path] == nil {
			paths["/"+r.path] = object{}
		}
		paths["/"+r.path][strings.ToLower(r.method)] = operation(r, types)
	}
	return object{
		"openapi":  "3.1.0",
		"info":     object{"title": "takt", "version": "1", "description": introduction},
		"servers":  []object{{"url": strings.TrimSuffix(Root, "/")}},
		"security": []object{{"login": []string{}}, {}}, // a port without users needs none
		"paths":    paths,
		"components": object{
			"schemas":         types,
			"securitySchemes": object{"login": object{"type": "http", "scheme": "basic"}},
		},
	}
}

func operation(r *route, types schemas) object {
	name := strings.NewReplacer("/{id}", "_one", "/", "_", "-", "_", ".", "_").Replace(strings.ToLower(r.method) + "/" + r.path)
	o := object{"operationId": name, "summary": r.summary, "parameters": parametersOf(r), "responses": responsesOf(r, types)}
	if r.needsOperator() {
		o["description"] = "It needs the role operator or edge."
	}
	if r.body != nil {
		o["requestBody"] = object{"required": true, "content": types.content(r.body)}
	}
	return o
}

func parametersOf(r *route) []object {
	text := object{"type": "string"}
	list := []object{}
	if strings.Contains(r.path, "{id}") {
		list = append(list, object{"name": "id", "in": "path", "required": true, "schema": text})
	}
	if r.method == http.MethodPost && !r.creates {
		list = append(list, object{"name": keyHeader, "in": "header", "schema": text, "description": "Acts with one key count once."})
	}
	for _, p := range r.parameters {
		schema := text
		if p.values != nil {
			schema = object{"type": "string", "enum": p.values}
		}
		list = append(list, object{"name": p.name, "in": "query", "schema": schema, "description": p.meaning})
	}
	return list
}

// The meanings of the statuses of failures: of every route, and of those that act.
var (
	failures = map[int]string{
		http.StatusBadRequest:          "The query, a header or the JSON cannot be read.",
		http.StatusUnauthorized:        "The login is missing or wrong.",
		http.StatusForbidden:           "The role does not allow it, or the request comes from another site's page.",
		http.StatusNotFound:            "There is no such thing.",
		http.StatusTooManyRequests:     "A bound is reached. Try again after Retry-After.",
		http.StatusInternalServerError: "The history or a store cannot be read.",
		http.StatusServiceUnavailable:  "The fleet did not answer. An act may have been carried out all the same.",
	}
	failuresOfActs = map[int]string{
		http.StatusConflict:              "It is refused as things stand.",
		http.StatusRequestEntityTooLarge: "The body is too long.",
		http.StatusUnsupportedMediaType:  "The Content-Type is not application/json.",
		http.StatusUnprocessableEntity:   "A key is unknown, or a value is bad.",
	}
)

func responsesOf(r *route, types schemas) object {
	success := object{r.media: object{}}
	if r.answer != nil {
		success = types.content(r.answer)
	}
	responses := object{"200": object{"description": "It has succeeded.", "content": success}}
	if r.creates {
		responses["200"] = object{"description": "It was there already.", "content": success}
		responses["201"] = object{"description": "It is stored.", "content": success}
	}
	add := func(meanings map[int]string) {
		for status, meaning := range meanings {
			responses[strconv.Itoa(status)] = object{"description": meaning, "content": types.content(web.Refusal{})}
		}
	}
	add(failures)
	if r.method == http.MethodPost {
		add(failuresOfActs)
	}
	if r.media == "text/event-stream" {
		add(map[int]string{http.StatusGone: "Events after that id have left the history."})
	}
	return responses
}
