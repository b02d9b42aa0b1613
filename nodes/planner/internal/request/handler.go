// Package request carries out operators' requests, and answers them.
//
// A request is carried out whole or not at all, and once: its answer is stored
// with its effects, and a copy of it only gets that answer again.
package request

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/takt-fleet/takt/fleet/roadmap"
	"github.com/takt-fleet/takt/messages"
	"github.com/takt-fleet/takt/nodes/planner/internal/book"
	"github.com/takt-fleet/takt/nodes/planner/internal/energy"
	"github.com/takt-fleet/takt/nodes/planner/internal/fleet"
	"github.com/takt-fleet/takt/nodes/planner/internal/floor"
	"github.com/takt-fleet/takt/nodes/planner/internal/job"
)

const (
	// KeptAnswers is how many requests are remembered. A copy comes within
	// seconds, long before so many others.
	KeptAnswers = 2000
	// maxName is the most bytes in the id of a request, a task or an area. Ids go into topics and keys.
	maxName = 256
	// maxReason keeps an answer that quotes its request within the size of a message.
	maxReason = 2000
	answerKey = "answer/" // followed by the request's id
)

// Handler takes requests.
type Handler struct {
	job   *job.Job
	fleet *fleet.Fleet
	floor *floor.Floor
	book  *book.Book
	atlas *roadmap.Atlas

	operator book.Operator

	// SecondsUntil is as in the planner's Config.
	SecondsUntil func(time.Time) float64
	Energy       *energy.Manager

	answers    map[string]*messages.Answer
	answered   []string // ids, oldest first
	nextNumber int64
}

type answerRecord struct {
	Answer messages.Answer `json:"answer"`
	Number int64           `json:"number"`
}

// NewHandler returns a handler that has answered nothing.
func NewHandler(j *job.Job, vehicles *fleet.Fleet, obstacles *floor.Floor, tasks *book.Book, atlas *roadmap.Atlas) *Handler {
	return &Handler{job: j, fleet: vehicles, floor: obstacles, book: tasks, operator: book.Operator{Book: tasks}, atlas: atlas, answers: map[string]*messages.Answer{}}
}

// Hear answers a request, and carries it out unless it is a copy.
func (h *Handler) Hear(id string, m *messages.Request) {
	if len(id) > maxName {
		h.job.Out.Send(messages.AnswerTopic, id, &messages.Answer{Reason: fmt.Sprintf("the request's id is longer than %d bytes", maxName)})
		return
	}
	if h.answers[id] == nil {
		h.remember(id, h.answer(m))
		h.job.Due.Sweep = true
	}
	h.job.Out.Send(messages.AnswerTopic, id, h.answers[id])
}

func (h *Handler) remember(id string, answer *messages.Answer) {
	h.answers[id] = answer
	h.answered = append(h.answered, id)
	h.job.Store(answerKey+id, answerRecord{*answer, h.nextNumber})
	h.nextNumber++
	if len(h.answered) > KeptAnswers {
		oldest := h.answered[0]
		h.job.Erase(answerKey + oldest)
		delete(h.answers, oldest)
		h.answered = h.answered[1:]
	}
}

// answer carries a request out. Keys that it does not know are no reason to
// refuse, since programs may send their own; but each is named.
func (h *Handler) answer(m *messages.Request) *messages.Answer {
	reason, err := h.carryOut(m)
	if err != nil {
		reason = err.Error()
	}
	reason = shorten(reason)
	if len(m.Unknown) > 0 {
		ignored := shorten("unknown keys were ignored: " + strings.Join(m.Unknown, ", "))
		reason = strings.TrimPrefix(reason+"; "+ignored, "; ")
	}
	return &messages.Answer{Accepted: err == nil, Reason: reason}
}

func shorten(text string) string {
	if len(text) <= maxReason {
		return text
	}
	return strings.ToValidUTF8(text[:maxReason-len("…")], "") + "…"
}

// Restore takes up the stored answers.
func (h *Handler) Restore(stored map[string][]byte) error {
	ids, records, err := job.Read[answerRecord](stored, answerKey)
	numbers := map[string]int64{}
	for i, r := range records {
		h.answers[ids[i]] = &r.Answer
		numbers[ids[i]] = r.Number
		h.nextNumber = max(h.nextNumber, r.Number+1)
	}
	slices.SortStableFunc(ids, func(x, y string) int { return cmp.Compare(numbers[x], numbers[y]) })
	h.answered = ids
	return err
}
