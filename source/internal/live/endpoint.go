package live

// Endpoint is a live URL, checked and taken apart.
type Endpoint struct {
	// Address is host:port, or if IsPath is set the path of a socket in the file system.
	Address    string
	IsPath     bool
	Parameters map[string]string
}

// Choices gives the values that each parameter of a protocol may have. A nil list allows any.
type Choices map[string][]string

func (e Endpoint) network() string {
	if e.IsPath {
		return "unix"
	}
	return "tcp"
}
