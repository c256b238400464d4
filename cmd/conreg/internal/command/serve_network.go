package command

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"

	"github.com/conreg/conreg/cmd/conreg/internal/server"
	"github.com/conreg/conreg/cmd/conreg/internal/token"
)

func (s *session) certificate() (*tls.Certificate, error) {
	switch chain, key := s.String("tls-cert"), s.String("tls-key"); {
	case chain == "" && key == "":
		return nil, nil
	case chain == "" || key == "":
		return nil, usagef("--tls-cert and --tls-key go together")
	default:
		certificate, err := tls.LoadX509KeyPair(chain, key)
		if err != nil {
			return nil, fmt.Errorf("--tls-cert and --tls-key take PEM files: %w", err)
		}
		return &certificate, nil
	}
}

// listenAddress resolves --listen, and refuses to face other machines without tokens.
// A --host on loopback means a proxy in front, so that faces them too.
func (s *session) listenAddress(config *server.Config) (*net.TCPAddr, error) {
	host, _, err := net.SplitHostPort(s.String("listen"))
	if err != nil {
		return nil, usagef("--listen takes HOST:PORT, such as 127.0.0.1:8080")
	}
	address, err := net.ResolveTCPAddr("tcp", s.String("listen"))
	if err != nil {
		return nil, usagef("--listen: %v", err)
	}
	config.Public = !address.IP.IsLoopback() || len(config.Hosts) > 0
	if host != "" {
		config.Hosts = append(config.Hosts, host)
	}
	if name, err := os.Hostname(); err == nil && config.Public {
		config.Hosts = append(config.Hosts, name)
	}
	var tokens []token.Token
	if config.Tokens != "" {
		if tokens, err = config.Tokens.List(); err != nil {
			return nil, err
		}
	}
	// A mistyped --tokens must not leave the server open.
	if (config.Public || s.IsSet("tokens")) && !slices.ContainsFunc(tokens, token.Token.Valid) {
		return nil, errors.New("there is no valid token, and serving other machines needs one; make it with `conreg token add NAME --write`, with the same --db or --tokens")
	}
	return address, nil
}

func serverURL(address *net.TCPAddr, secure bool) string {
	scheme, host := "http://", address.IP.String()
	if secure {
		scheme = "https://"
	}
	if name, err := os.Hostname(); err == nil && address.IP.IsUnspecified() {
		host = name
	}
	return scheme + net.JoinHostPort(host, strconv.Itoa(address.Port))
}
