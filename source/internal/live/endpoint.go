package live

// Endpoint is a live URL, checked and taken apart.
type Endpoint struct {
	// Address is host:port.
	Address    string
	Parameters map[string]string
}

// Choices gives the values that each parameter of a protocol may have. A nil list allows any.
type Choices map[string][]string
