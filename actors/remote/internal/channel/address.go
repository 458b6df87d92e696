package channel

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"unicode"
)

const loopback = "127.0.0.1"

// split reads HOST:PORT, in which a missing host means loopback.
func split(address string) (host string, port uint16, err error) {
	host, digits, err := net.SplitHostPort(strings.TrimSpace(address))
	number, portErr := strconv.ParseUint(digits, 10, 16)
	strange := func(r rune) bool { return r == '/' || r == '\\' || r == ' ' || !unicode.IsPrint(r) }
	if err != nil || portErr != nil || strings.ContainsFunc(host, strange) {
		return "", 0, fmt.Errorf("%q is not HOST:PORT, such as 127.0.0.1:7000, with a port up to 65535", address)
	}
	return cmp.Or(host, loopback), uint16(number), nil
}

// Dialable checks the address of a worker, and spells it out.
func Dialable(address string) (string, error) {
	host, port, err := split(address)
	if err != nil {
		return "", err
	}
	if port == 0 {
		return "", fmt.Errorf("%q has port 0: give the port that the worker printed", address)
	}
	return net.JoinHostPort(host, strconv.Itoa(int(port))), nil
}

// Lookup finds the addresses of a host, as net.Resolver.LookupNetIP does.
type Lookup func(ctx context.Context, network, host string) ([]netip.Addr, error)

// Bindable returns the one address to bind for HOST:PORT or PORT, so that the name
// is not resolved a second time. local tells that the host is loopback and nothing else.
func Bindable(address string, lookup Lookup) (bind netip.AddrPort, local bool, err error) {
	if _, err := strconv.Atoi(address); err == nil {
		address = ":" + address
	}
	host, port, err := split(address)
	if err != nil {
		return bind, false, err
	}
	ctx, cancel := context.WithTimeout(context.Background(), Patience)
	defer cancel()
	found, err := lookup(ctx, "ip", host)
	if err != nil || len(found) == 0 {
		return bind, false, fmt.Errorf("cannot find the address of %s", host)
	}
	for k := range found {
		found[k] = found[k].Unmap()
	}
	local = !slices.ContainsFunc(found, func(a netip.Addr) bool { return !a.IsLoopback() })
	return netip.AddrPortFrom(found[max(0, slices.IndexFunc(found, netip.Addr.Is4))], port), local, nil
}

// CheckFree says why an address cannot be bound.
func CheckFree(address netip.AddrPort) error {
	listener, err := net.Listen("tcp", address.String())
	var failed *net.OpError
	switch {
	case err == nil:
		return listener.Close()
	case errors.Is(err, syscall.EADDRINUSE):
		err = errors.New("the port is already in use; choose another, or 0 for any free port")
	case errors.As(err, &failed):
		err = failed.Err
	}
	return fmt.Errorf("cannot listen on %s: %w", address, err)
}
