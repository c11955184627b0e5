package budget

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"sync"
)

// memoryLimit leaves a quarter of a small machine to the system and to garbage.
var memoryLimit = sync.OnceValue(func() float64 {
	return min(maxBytes, 0.75*machineBytes(os.DirFS("/")), 0.75*math.MaxInt)
})

// machineBytes returns the memory of a Linux machine, or of the process's control group if that has less. Elsewhere it is infinite.
func machineBytes(root fs.FS) float64 {
	bytes := 1024 * number(wordAfter(root, "proc/meminfo", "MemTotal:"))
	for group := path.Join("/", wordAfter(root, "proc/self/cgroup", "0::")); ; group = path.Dir(group) {
		bytes = min(bytes, number(wordAfter(root, path.Join("sys/fs/cgroup", group, "memory.max"), "")))
		if group == "/" {
			return bytes
		}
	}
}

// wordAfter returns the word that follows a prefix at the start of a file's line, or "" if there is none.
func wordAfter(root fs.FS, name, prefix string) string {
	content, _ := fs.ReadFile(root, name) // a file that cannot be read sets no limit
	for line := range strings.Lines(string(content)) {
		if rest, found := strings.CutPrefix(line, prefix); found {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			return word
		}
	}
	return ""
}

// number returns infinity for a word that is no positive number, such as "max".
func number(word string) float64 {
	if x, err := strconv.ParseFloat(word, 64); err == nil && x > 0 {
		return x
	}
	return math.Inf(1)
}
