package etcd

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

var (
	// ErrAway marks a failure to use etcd that may pass.
	ErrAway = errors.New("etcd cannot be used")
	// ErrRefused marks a login, a right or a certificate that is refused.
	ErrRefused = errors.New("refused")

	errNoAnswer  = errors.New("does not answer")
	errLeaseOver = fmt.Errorf("%w: this edge's lease has run out", ErrAway)
)

// finalError is one that every member would give.
type finalError struct{ error }

func (e finalError) Unwrap() error { return e.error }

func isFinal(err error) bool { return errors.As(err, new(finalError)) }

// explain says what a member's error means to the operator.
func explain(member string, err error) error {
	err = rpctypes.Error(err)
	is := func(causes ...error) bool { return slices.Contains(causes, err) }
	text := status.Convert(err).Message()
	switch {
	case is(rpctypes.ErrAuthFailed):
		return finalError{fmt.Errorf("etcd at %s has %w the login: wrong user name or password", member, ErrRefused)}
	case is(rpctypes.ErrUserEmpty):
		return finalError{fmt.Errorf("etcd at %s has %w the request: it needs a user name and a password, or a user's certificate", member, ErrRefused)}
	case is(rpctypes.ErrPermissionDenied):
		return finalError{fmt.Errorf("etcd at %s has %w the request: this user needs to read and write the fleet's keys", member, ErrRefused)}
	case is(rpctypes.ErrNoSpace):
		return finalError{fmt.Errorf("%w: it is full; compact and defragment it or raise its quota, and then disarm its alarm", ErrAway)}
	case is(rpctypes.ErrLeaseNotFound):
		return finalError{errLeaseOver}
	case is(rpctypes.ErrCompacted, rpctypes.ErrRequestTooLarge, rpctypes.ErrTooManyOps):
		return finalError{fmt.Errorf("%w: %w", ErrAway, err)}
	case is(rpctypes.ErrNoLeader):
		return fmt.Errorf("%s is cut off from a majority of the members", member)
	case is(context.DeadlineExceeded, context.Canceled) || status.Code(err) == codes.DeadlineExceeded || status.Code(err) == codes.Canceled:
		return fmt.Errorf("%s %w", member, errNoAnswer)
	// gRPC passes on why it could not connect only as text.
	case strings.Contains(text, "x509: "):
		return fmt.Errorf("%w the certificate of etcd at %s, which is not trusted: %s", ErrRefused, member, after(text, "x509: "))
	case strings.Contains(text, "remote error: tls: "):
		return fmt.Errorf("etcd at %s has %w the client certificate, or needs one: %s", member, ErrRefused, after(text, "remote error: tls: "))
	case strings.Contains(text, "Error while dialing: "):
		return fmt.Errorf("%s cannot be reached (%s)", member, after(text, ": "))
	case strings.Contains(text, "handshake") || strings.Contains(text, "server preface"):
		return fmt.Errorf("%s has hung up (with TLS it needs etcds:// and perhaps a client certificate, and without it etcd://)", member)
	}
	return fmt.Errorf("%s: %s", member, text)
}

// after returns what follows the last mark in one of gRPC's nested messages.
func after(text, mark string) string {
	return strings.TrimRight(text[strings.LastIndex(text, mark)+len(mark):], `"\`)
}

// joinTexts lists errors in an order that does not depend on which member was asked first.
func joinTexts(errs []error) string {
	var texts []string
	for _, err := range errs {
		texts = append(texts, err.Error())
	}
	slices.Sort(texts)
	return strings.Join(slices.Compact(texts), "; ")
}
