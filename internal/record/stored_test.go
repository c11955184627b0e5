package record

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"beamtop/internal/testkit"
)

func TestASentRecordingReplays(t *testing.T) {
	folder := t.TempDir()
	live := testkit.Must(record(t, New(Options{}), filepath.Join(folder, "mast"), eventful()))
	var archive bytes.Buffer
	testkit.Must(0, Send(&archive, folder, "mast"))
	wantSame(t, replay(t, testkit.WriteFile(t, "fetched.sigmf", archive.Bytes())), live)

	secret := testkit.WriteFile(t, "secret.sigmf-data", []byte("secret"))
	if os.Symlink(secret, filepath.Join(folder, "link.sigmf-data")) == nil {
		testkit.Must(0, os.WriteFile(filepath.Join(folder, "link.sigmf-meta"), nil, 0o600))
	}
	for _, name := range []string{"link", "link.sigmf-data", secret, testkit.Must(filepath.Rel(folder, secret)), "", "."} {
		var sent bytes.Buffer
		if Send(&sent, folder, name) == nil || bytes.Contains(sent.Bytes(), []byte("secret")) {
			t.Errorf("%q was sent", name)
		}
	}
}

func TestRepairLeavesWholeSnapshotsAndNothingAheadOfThem(t *testing.T) {
	testkit.Slow(t)
	const snapshotBytes = 3 * 8
	path := filepath.Join(t.TempDir(), "x")
	live := testkit.Must(record(t, New(Options{}), path, eventful()))
	if changed, err := Repair(path); changed || err != nil {
		t.Errorf("a whole recording: %v, %v", changed, err)
	}
	testkit.Must(0, os.Truncate(dataPath(path), 4*dwellBytes-5))
	if changed, err := Repair(metaPath(path)); !changed || err != nil {
		t.Fatalf("a torn recording: %v, %v", changed, err)
	}
	var meta struct{ Captures, Annotations []annotation }
	testkit.Must(0, json.Unmarshal(testkit.Must(os.ReadFile(metaPath(path))), &meta))
	if size := testkit.Must(os.Stat(dataPath(path))).Size(); size != 4*dwellBytes-snapshotBytes || len(meta.Captures) != 2 || len(meta.Annotations) != 1 {
		t.Errorf("%d bytes, with %+v", size, meta)
	}
	wantSame(t, replay(t, path), live[:3])

	other := testkit.WriteFile(t, "y.sigmf-meta", []byte(`{"global": {"core:datatype": "cf32_le", "core:num_channels": 2}}`))
	_, err := Repair(other)
	testkit.WantError(t, err, "left alone")
}
