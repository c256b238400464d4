package postgres

import (
	"net"
	"testing"

	"golang.org/x/sys/unix"
)

func TestSocketOptionsReachTheSocket(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
	for _, c := range []struct {
		options           string
		level, name, want int
	}{
		{"", unix.SOL_SOCKET, unix.SO_KEEPALIVE, 1},
		{"keepalives=0 keepalives_idle=7", unix.SOL_SOCKET, unix.SO_KEEPALIVE, 0},
		{"keepalives=1 keepalives_idle=7", unix.IPPROTO_TCP, unix.TCP_KEEPIDLE, 7},
		{"keepalives_interval=8", unix.IPPROTO_TCP, unix.TCP_KEEPINTVL, 8},
		{"keepalives_count=3", unix.IPPROTO_TCP, unix.TCP_KEEPCNT, 3},
		{"tcp_user_timeout=4000", unix.IPPROTO_TCP, unix.TCP_USER_TIMEOUT, 4000},
	} {
		config, err := parseURL("host=127.0.0.1 " + c.options)
		must(t, err)
		conn, err := config.ConnConfig.DialFunc(t.Context(), "tcp", listener.Addr().String())
		must(t, err)
		socket, err := conn.(*net.TCPConn).SyscallConn()
		must(t, err)
		must(t, socket.Control(func(fd uintptr) {
			if got, err := unix.GetsockoptInt(int(fd), c.level, c.name); got != c.want || err != nil {
				t.Errorf("%q: got %d, %v", c.options, got, err)
			}
		}))
		must(t, conn.Close())
	}
}
