package serve

import (
	"crypto/ed25519"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
	gossh "golang.org/x/crypto/ssh"
)

// Folder is a state folder, held against any other server.
type Folder struct {
	// Recordings is the folder inside it that recordings go to.
	Recordings string
	hostKey    gossh.Signer
	lock       *flock.Flock
}

// OpenFolder makes a state folder and its host key if need be, and locks it.
// The system lifts the lock however the process ends.
func OpenFolder(path string) (*Folder, error) {
	f := &Folder{Recordings: filepath.Join(path, "recordings"), lock: flock.New(filepath.Join(path, "lock"))}
	locked, err := false, os.MkdirAll(f.Recordings, 0o700)
	if err == nil {
		locked, err = f.lock.TryLock()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use the state folder: %w; give another with --state", err)
	}
	if !locked {
		return nil, fmt.Errorf("another beamtop serve is using %s; stop it, or give another folder with --state", path)
	}
	if f.hostKey, err = hostKey(filepath.Join(path, "host_key")); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// Fingerprint is that of the host key, as ssh shows it on a first visit.
func (f *Folder) Fingerprint() string { return gossh.FingerprintSHA256(f.hostKey.PublicKey()) }

// Close lifts the lock.
func (f *Folder) Close() error { return f.lock.Unlock() }

func hostKey(path string) (gossh.Signer, error) {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		err = createHostKey(path)
	} else if err == nil && runtime.GOOS != "windows" && info.Mode()&0o077 != 0 {
		err = fmt.Errorf("other users have access to %s; run chmod 600 on it", path)
	}
	if err != nil {
		return nil, err
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	signer, err := gossh.ParsePrivateKey(raw)
	if err != nil {
		return nil, fmt.Errorf("%s is not a host key (%w); restore it, or remove it to have a new one made", path, err)
	}
	return signer, nil
}

// createHostKey writes a key that is never seen half written, nor by another user.
func createHostKey(path string) error {
	_, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return err
	}
	block, err := gossh.MarshalPrivateKey(private, "beamtop")
	if err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".host_key-*")
	if err != nil {
		return err
	}
	if err = errors.Join(pem.Encode(file, block), file.Sync(), file.Close()); err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		_ = os.Remove(file.Name())
	}
	return err
}
