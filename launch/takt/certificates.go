package main

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
)

// readKeyPair reads a certificate and its key, whose flags are stem-cert and
// stem-key. It returns none if neither is given.
func readKeyPair(stem, certFile, keyFile string) ([]tls.Certificate, error) {
	if certFile == "" && keyFile == "" {
		return nil, nil
	}
	if certFile == "" || keyFile == "" {
		return nil, badInput(fmt.Errorf("%[1]s-cert and %[1]s-key go together", stem))
	}
	cert, certErr := readFlagFile(stem+"-cert", certFile)
	key, keyErr := readFlagFile(stem+"-key", keyFile)
	if err := cmp.Or(certErr, keyErr); err != nil {
		return nil, err
	}
	pair, err := tls.X509KeyPair([]byte(cert), []byte(key))
	if err != nil {
		return nil, badInput(fmt.Errorf("%s and %s are not a certificate and its key: %w", certFile, keyFile, err))
	}
	return []tls.Certificate{pair}, nil
}

// clientTLS returns a client's TLS settings from the flags that begin with stem,
// or nil if none of them is given.
func clientTLS(stem, authorityFile, certFile, keyFile string) (*tls.Config, error) {
	config, err := trusting(stem+"-ca", authorityFile)
	if err != nil {
		return nil, err
	}
	pair, err := readKeyPair(stem+"-client", certFile, keyFile)
	if pair == nil {
		return config, err
	}
	if config == nil {
		config = new(tls.Config)
	}
	config.Certificates = pair
	return config, nil
}

// acceptCertificates lets a broker's clients show a certificate that an authority
// has signed. Those without one still log in with a password.
func acceptCertificates(server *tls.Config, authorityFile string, hasUsers bool) error {
	if authorityFile == "" {
		return nil
	}
	if server == nil || !hasUsers {
		return errors.New("--tls-client-ca needs --tls-cert and --users, as a certificate only says which user a client is")
	}
	trusted, err := trusting("--tls-client-ca", authorityFile)
	if err != nil {
		return err
	}
	server.ClientCAs, server.ClientAuth = trusted.RootCAs, tls.VerifyClientCertIfGiven
	return nil
}
