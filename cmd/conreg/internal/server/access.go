package server

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/cmd/conreg/internal/token"
)

// checkHost refuses a name that the server was not given. Another site can
// point a name of its own at this address, and its pages would then be of the
// same origin. A bare address cannot be used so.
func (s *Server) checkHost(r *http.Request) error {
	host := (&url.URL{Host: r.Host}).Hostname()
	address, err := netip.ParseAddr(host)
	if err == nil && (s.config.Public || address.IsLoopback()) || strings.EqualFold(host, "localhost") || s.goesBy(host) {
		return nil
	}
	return api.Errorf(api.Forbidden, "this server does not go by the name %.80q; it would if started with --host", host)
}

func (s *Server) goesBy(host string) bool {
	return slices.ContainsFunc(s.config.Hosts, func(name string) bool { return strings.EqualFold(name, strings.TrimSuffix(host, ".")) })
}

// checkOrigin refuses what a browser sends for another site's page, even a GET,
// since that may be heavy work. Other clients send neither header.
func (s *Server) checkOrigin(r *http.Request) error {
	refused := api.Errorf(api.Forbidden, "the API does not answer pages of other origins")
	if site := r.Header.Get("Sec-Fetch-Site"); site != "" && site != "same-origin" && site != "none" {
		return refused
	}
	origin := r.Header.Get("Origin")
	if origin == "" {
		return nil
	}
	// Behind a proxy, Host may be the server's own address, and the origin one of its names.
	if u, err := url.Parse(origin); err != nil || !strings.EqualFold(u.Host, r.Host) && !s.goesBy(u.Host) {
		return refused
	}
	return nil
}

func (s *Server) tokens() ([]token.Token, error) {
	if s.config.Tokens == "" {
		return nil, nil
	}
	tokens, err := s.config.Tokens.List()
	if len(tokens) > 0 {
		s.guarded.Store(true)
	}
	return tokens, err
}

// authenticate returns the request's token, or a nameless one on an open server.
func (s *Server) authenticate(x *exchange) (token.Token, error) {
	tokens, err := s.tokens()
	if err != nil {
		s.config.Log.Error("the tokens cannot be read", "error", err)
		return token.Token{}, api.Errorf(api.Internal, "the server cannot read its tokens; its log says why")
	}
	if !s.guarded.Load() {
		return token.Token{Write: true}, nil
	}
	scheme, secret, _ := strings.Cut(x.request.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return token.Token{}, api.Errorf(api.Unauthorized, "this server needs a token: set CONREG_TOKEN or --token, or send Authorization: Bearer TOKEN")
	}
	user, ok := token.Find(tokens, strings.TrimSpace(secret))
	if !ok {
		return user, api.Errorf(api.Unauthorized, "the token is unknown or revoked; the server's keeper makes one with `conreg token add`")
	}
	x.user = user.Name
	return user, nil
}

// authorize lets a request through, under its token's name.
func (s *Server) authorize(user token.Token, o *api.Operation, request *api.Request) error {
	switch {
	case request.Writes() && s.config.ReadOnly:
		return api.Errorf(api.ReadOnly, "this server was started with --read-only, so changes must go to one that was not")
	case (request.Writes() || o.Is(api.Upkeep)) && !user.Write:
		return api.Errorf(api.Forbidden, "the token %q may only read, and this needs a write token", user.Name)
	case user.Name != "":
		request.Sign(user.Name)
	}
	return nil
}
