package web

import (
	"encoding/json"
	"net/http"
	"strings"
)

// APIRoot is the path below which programs are served, and every answer is JSON.
const APIRoot = "/api/"

// Refusal is the body of an error of the API.
type Refusal struct {
	Error string `json:"error"`
}

// Refuse answers with an error: in JSON to a program, and as text to a person.
func Refuse(w http.ResponseWriter, r *http.Request, status int, text string) {
	if !strings.HasPrefix(r.URL.Path, APIRoot) {
		http.Error(w, text, status)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(Refusal{text}) // it fails only if the client has left
}
