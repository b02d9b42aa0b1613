package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"strings"

	"github.com/takt-fleet/takt/launch/internal/files/problem"
	"github.com/takt-fleet/takt/launch/internal/files/textfile"
)

// readFlagFile reads the file that a flag names, which an editor may have saved in its own way.
func readFlagFile(flag, file string) (string, error) {
	text, err := textfile.Read(file, new(problem.List))
	if err != nil {
		return "", badInput(fmt.Errorf("%s: %w", flag, err))
	}
	return text, nil
}

// passwordSource is where one login's password may be given. No flag takes the
// password itself, since flags show in process lists and histories.
type passwordSource struct{ userFlag, fileFlag, variable string }

var (
	fleetPassword = passwordSource{"--user", "--password-file", "TAKT_PASSWORD"}
	vdaPassword   = passwordSource{"--vda-user", "--vda-password-file", "TAKT_VDA_PASSWORD"}
)

// read returns the one line of a file or, with no file, the variable.
func (s passwordSource) read(file string) (string, error) {
	if file == "" {
		return os.Getenv(s.variable), nil
	}
	text, err := readFlagFile(s.fileFlag, file)
	password := textfile.Trim(text)
	if err == nil && (password == "" || strings.Contains(password, "\n")) {
		return "", badInput(fmt.Errorf("%s: %s must hold the password, on one line", s.fileFlag, file))
	}
	return password, err
}

// of returns the password that a user needs; without a user, none.
func (s passwordSource) of(user, file string) (string, error) {
	switch {
	case user == "" && file != "":
		return "", badInput(fmt.Errorf("%s needs %s", s.fileFlag, s.userFlag))
	case user == "":
		return "", nil
	}
	password, err := s.read(file)
	if err == nil && password == "" {
		err = badInput(fmt.Errorf("%s %s needs a password: give %s, or set %s", s.userFlag, user, s.fileFlag, s.variable))
	}
	return password, err
}

// trusting returns a client's TLS settings that trust only the authority in a
// file. With no file it returns nil, which trusts the system's.
func trusting(flag, file string) (*tls.Config, error) {
	if file == "" {
		return nil, nil
	}
	authority, err := readFlagFile(flag, file)
	if err != nil {
		return nil, err
	}
	config := &tls.Config{RootCAs: x509.NewCertPool()}
	if !config.RootCAs.AppendCertsFromPEM([]byte(authority)) {
		return nil, badInput(fmt.Errorf("%s: %s holds no certificate in PEM form", flag, file))
	}
	return config, nil
}
