package command

import (
	"fmt"
	"net"

	"github.com/urfave/cli/v2"

	"github.com/conreg/conreg/cmd/conreg/internal/server"
	"github.com/conreg/conreg/registry"
)

const (
	limitsGroup = "Limits"
	splitGroup  = "Split search"
	mebibyte    = 1 << 20
)

func serveCommand() *cli.Command {
	limits := server.DefaultLimits()
	return &cli.Command{
		Name:     "serve",
		Category: keepingGroup,
		Usage:    "share a registry over HTTP, with a web page",
		Description: describe("Prints its address, which a browser opens and other commands take as --db.\n"+
			"The JSON API is described at /api/v1/openapi.json. Only this machine is served unless\n"+
			"--listen says otherwise, and that needs tokens: see `conreg token`. Ctrl-C lets requests finish.",
			"conreg serve --db lab.db",
			"conreg search c1ccncc1 --db http://127.0.0.1:8080",
			"conreg serve --db shared.db --listen :8443 --host chem.example.org --tls-cert cert.pem --tls-key key.pem"),
		Flags: flags([]cli.Flag{
			&cli.StringFlag{Name: "listen", Value: "127.0.0.1:8080", Usage: "listen on `HOST:PORT`; port 0 takes a free one"},
			&cli.StringSliceFlag{Name: "host", Usage: "also answer to the `NAME` by which other machines know this one; may be repeated"},
			&cli.StringFlag{Name: "tls-cert", Usage: "serve HTTPS with the PEM certificate chain in `FILE`"},
			&cli.StringFlag{Name: "tls-key", Usage: "the certificate's key is in `FILE`"},
			switchFlag("read-only", "refuse changes, so that other commands can read the directory too"),
			switchFlag("log-json", "write the log, on standard error, as JSON Lines"),
			tokensFlag(),

			&cli.UintFlag{Name: "max-body", Value: uint(limits.Body / mebibyte), Usage: "take at most `MIB` of JSON in a request", Category: limitsGroup},
			&cli.UintFlag{Name: "max-upload", Value: uint(limits.Upload / mebibyte), Usage: "take at most `MIB` of files in a request", Category: limitsGroup},
			&cli.UintFlag{Name: "max-queries", Usage: "run at most `N` queries at once", DefaultText: "two a core, and at least 8", Category: limitsGroup},
			&cli.UintFlag{Name: "max-loads", Value: uint(limits.Loads), Usage: "run at most `N` loads, exports and checks at once", Category: limitsGroup},
			&cli.DurationFlag{Name: "timeout", Value: limits.Time, Usage: "stop a query after `TIME`", Category: limitsGroup},
			&cli.DurationFlag{Name: "load-timeout", Value: limits.LoadTime, Usage: "stop a load, export or check after `TIME`", Category: limitsGroup},
			&cli.DurationFlag{Name: "stall", Value: limits.Stall, Usage: "drop a client that stops sending or reading for `TIME`", Category: limitsGroup},
			&cli.DurationFlag{Name: "queue", Value: limits.Queue, Usage: "let a request wait up to `TIME` for its turn", Category: limitsGroup},
			&cli.DurationFlag{Name: "grace", Value: limits.Grace, Usage: "on stopping, give requests `TIME` to finish", Category: limitsGroup},

			&cli.StringFlag{Name: "shard", Usage: "index only part `I/N` of the compounds", Category: splitGroup},
			&cli.StringSliceFlag{Name: "peer", Usage: "the `URL` of each shard's node, in order, this one's too; --token and --ca are for them", Category: splitGroup},
		}, []cli.Flag{dbFlag("the registry's `DIRECTORY`, or a postgres:// URL")}, reachingFlags()),
		Action: action(runServe),
	}
}

func runServe(s *session) error {
	config, err := s.serverConfig()
	if err != nil {
		return err
	}
	certificate, err := s.certificate()
	if err != nil {
		return err
	}
	address, err := s.listenAddress(&config)
	if err != nil {
		return err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return fmt.Errorf("%w; name another address with --listen", err)
	}
	defer listener.Close()
	options := registry.Options{Wait: max(1, s.Duration("wait")), Cache: s.String("cache"), Notify: func(message string) { config.Log.Warn(message) }}
	if config.ReadOnly {
		options.Mode = registry.ReadOnly
	}
	reg, err := s.openRegistry(s.String("db"), options)
	if err != nil {
		return err
	}
	url := serverURL(listener.Addr().(*net.TCPAddr), certificate != nil)
	if !address.IP.IsLoopback() && certificate == nil {
		config.Log.Warn("without --tls-cert, tokens and structures cross the network in the clear")
	}
	handler := server.New(reg, config)
	config.Log.Info("serving", "url", url, "version", config.Version)
	if _, err := fmt.Fprintln(s.App.Writer, url); err != nil {
		return err
	}
	return handler.Serve(s.ctx, listener, certificate)
}
