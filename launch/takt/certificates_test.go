package main

import (
	"crypto/ed25519"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"math/big"
	"net"
	"path/filepath"
	"testing"
	"time"

	"github.com/takt-fleet/takt/broker"
)

// authority signs certificates for clients.
type authority struct {
	file     string
	template *x509.Certificate
	key      ed25519.PrivateKey
}

func pemFile(t *testing.T, kind string, der []byte, err error) string {
	if err != nil {
		t.Fatal(err)
	}
	return fileWith(t, "file", string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der})))
}

func namedCertificate(name string) *x509.Certificate {
	return &x509.Certificate{SerialNumber: big.NewInt(1), Subject: pkix.Name{CommonName: name}, NotAfter: time.Now().Add(time.Hour)}
}

func newAuthority(t *testing.T) authority {
	public, private, _ := ed25519.GenerateKey(nil)
	template := namedCertificate("authority")
	template.IsCA, template.BasicConstraintsValid, template.KeyUsage = true, true, x509.KeyUsageCertSign
	der, err := x509.CreateCertificate(nil, template, template, public, private)
	return authority{pemFile(t, "CERTIFICATE", der, err), template, private}
}

// login returns the flags of a client that has a certificate for a name.
func (a authority) login(t *testing.T, name, brokerCert string) clientFlags {
	public, private, _ := ed25519.GenerateKey(nil)
	cert, certErr := x509.CreateCertificate(nil, namedCertificate(name), a.template, public, a.key)
	key, keyErr := x509.MarshalPKCS8PrivateKey(private)
	return clientFlags{TLSCA: brokerCert, TLSClientCert: pemFile(t, "CERTIFICATE", cert, certErr), TLSClientKey: pemFile(t, "PRIVATE KEY", key, keyErr)}
}

func TestACertificateLogsInTheUserThatItNames(t *testing.T) {
	t.Setenv("TAKT_USERS", filepath.Join(t.TempDir(), "users.json"))
	t.Setenv("TAKT_PASSWORD", testPassword)
	says(t, 0, "role vehicle", "user", "add", "agv", "--role", "vehicle", "--vda5050", "uagv/v2/acme/1", "--certificate")
	says(t, 0, "role bridge", "user", "add", "bridge", "--role", "bridge", "--vda5050", "uagv/v2,vda5050/v3")
	ours, strangers := newAuthority(t), newAuthority(t)
	cert, key := newCertificate(t, net.IPv4(127, 0, 0, 1))
	url := startBroker(t, "--tls-cert", cert, "--tls-key", key, "--tls-client-ca", ours.file)

	agv, err := connectAs(t, url, ours.login(t, "agv", cert), nil)
	if err != nil {
		t.Fatal(err)
	}
	got := make(chan string, 4)
	if err := agv.Subscribe("uagv/v2/acme/1/#", 0, func(m broker.Message) { got <- m.Topic }); err != nil {
		t.Fatal(err)
	}
	wantRefusal(t, agv.Subscribe("uagv/v2/acme/#", 0, func(broker.Message) {}), "refused the subscription")

	bridge, err := connectAs(t, url, clientFlags{TLSCA: cert, User: "bridge"}, nil) // passwords still work
	if err == nil {
		err = errors.Join(
			bridge.Subscribe("takt/main/vehicles/agv/region", 0, func(broker.Message) {}),
			bridge.Subscribe("vda5050/v3/acme/2/state", 0, func(broker.Message) {}),
			bridge.Publish(broker.Message{Topic: "uagv/v2/acme/1/order", Payload: []byte("{}"), QoS: 1}))
	}
	if err != nil {
		t.Fatal(err)
	}
	if topic := <-got; topic != "uagv/v2/acme/1/order" {
		t.Errorf("the vehicle got %s", topic)
	}

	for name, flags := range map[string]clientFlags{
		"an unknown user":          ours.login(t, "nobody", cert),
		"another authority":        strangers.login(t, "agv", cert),
		"no certificate":           {TLSCA: cert},
		"a password that is unset": {TLSCA: cert, User: "agv"},
	} {
		if _, err := connectAs(t, url, flags, nil); !errors.Is(err, broker.ErrRefused) {
			t.Errorf("%s: %v", name, err)
		}
	}
	says(t, 2, "needs --tls-cert and --users", "broker", "--listen", "127.0.0.1:0", "--tls-client-ca", ours.file)
	says(t, 2, "go together", "status", "--broker", url, "--tls-client-cert", cert)
}
