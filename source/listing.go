package source

import "context"

// Lister is a file that can say what it holds.
type Lister interface {
	// List describes the file. If options do not fit it, the error comes with as much of the listing as is known.
	List(ctx context.Context, options *Options) (Listing, error)
}

// Listing is what a file holds.
type Listing struct {
	Format  string
	Entries []Entry
	// Reason says why the chosen entries were chosen, or is "" if there was no choice.
	Reason string
	// Oddities are what is unusual in a sample of the values, each with its remedy.
	Oddities []string
	// Readings are the ways to read the file that are worth trying, the likeliest first.
	Readings []Reading
}

// Entry is one array, or anything else that has a name in a file.
type Entry struct {
	Name  string
	Shape []int
	// Type is that of the numbers, or else says what the entry is.
	Type string
	// Chosen means that its samples are read.
	Chosen bool
}

// Reading is one way to read a file.
type Reading struct {
	// If is what it assumes of the file, or "".
	If string
	// Settings holds pairs of a key and its value, as they would be typed.
	Settings [][2]string
}
