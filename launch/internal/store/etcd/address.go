package etcd

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strconv"
	"strings"
)

const (
	plainScheme  = "etcd"
	secureScheme = "etcds"
	usualPort    = "2379"
)

// Address says where the members of a cluster are.
type Address struct {
	members []string // host:port
	secure  bool
}

// ParseAddress reads etcd://HOST:PORT, or etcds:// for TLS. More members follow
// after commas, with or without the scheme.
func ParseAddress(text string) (a Address, err error) {
	if strings.Contains(text, "@") { // the address must not be echoed
		return a, errors.New("etcd's address may not hold a user name or a password, as it shows in logs and process lists")
	}
	scheme, _, _ := strings.Cut(strings.TrimSpace(text), "://")
	a.secure = scheme == secureScheme
	for member := range strings.SplitSeq(text, ",") {
		if member = strings.TrimSpace(member); len(a.members) > 0 && !strings.Contains(member, "://") {
			member = scheme + "://" + member
		}
		u, err := url.Parse(member)
		isBare := err == nil && u.Hostname() != "" && strings.Trim(u.Path, "/")+u.RawQuery+u.Fragment == ""
		if !isBare || u.Scheme != plainScheme && u.Scheme != secureScheme {
			return a, fmt.Errorf("%q is not an address of etcd: write etcd://host:2379, or etcds://host:2379 for TLS, with commas between members", member)
		}
		if u.Scheme != scheme {
			return a, fmt.Errorf("%q: all members need the same scheme, since either all use TLS or none", member)
		}
		port := cmp.Or(u.Port(), usualPort)
		if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
			return a, fmt.Errorf("%q: the port must be from 1 to 65535", member)
		}
		a.members = append(a.members, net.JoinHostPort(u.Hostname(), port))
	}
	return a, nil
}

// Secure reports whether the members are reached over TLS.
func (a Address) Secure() bool { return a.secure }

func (a Address) String() string {
	if a.secure {
		return secureScheme + "://" + strings.Join(a.members, ",")
	}
	return plainScheme + "://" + strings.Join(a.members, ",")
}

// endpoint returns a member as etcd's client takes it.
func (a Address) endpoint(member string) string {
	if a.secure {
		return "https://" + member
	}
	return "http://" + member
}
