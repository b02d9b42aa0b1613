package broker

import "slices"

// Access decides who may use a [Server] over the network.
type Access interface {
	// Login reports whether the password is the user's, and if so what the user
	// may do. It may be slow, and is called from many goroutines.
	Login(user, password string) (Rights, bool)
}

// CertificateAccess is an [Access] that also lets clients in by a TLS certificate.
// The server's TLS settings say which authorities may sign one.
type CertificateAccess interface {
	Access
	// LoginVerified reports whether there is such a user, and if so what it may do.
	// The name is the common name of a certificate that has been verified.
	LoginVerified(user string) (Rights, bool)
}

// Rights is what one login may do. All else is denied.
type Rights struct {
	Read  []string // filters; a subscription must lie within one of them
	Write []string // filters; a publication or a will must match one of them
	// Revoked, if not nil, is asked every second. Once it is true the client is
	// disconnected, and its will dropped.
	Revoked func() bool
	// Subscribe lists wider filters that may be subscribed to all the same, exactly as
	// they are written. Only what may be read is delivered.
	Subscribe []string
}

// MayRead reports whether a topic, or all that a filter matches, may be read.
func (r Rights) MayRead(filter string) bool { return matchAny(r.Read, filter) }

// MayWrite reports whether a topic may be published on.
func (r Rights) MayWrite(topic string) bool { return !hasWildcard(topic) && matchAny(r.Write, topic) }

func matchAny(filters []string, topic string) bool {
	return slices.ContainsFunc(filters, func(filter string) bool { return Match(filter, topic) })
}

// everyone is the access of a server without users.
type everyone struct{}

func (everyone) Login(string, string) (Rights, bool) {
	return Rights{Read: []string{"#"}, Write: []string{"#"}}, true
}
