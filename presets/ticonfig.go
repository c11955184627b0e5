package presets

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"os"
	"slices"
	"strconv"
	"strings"

	"beamtop/internal/setting"
	"beamtop/internal/text"
	"beamtop/source"
)

// tiCommand is one line of a TI mmWave .cfg.
type tiCommand struct {
	line int
	// fields is counted from 1, as TI's guides count them.
	fields []float64
}

// tiFields gives the least and the most fields of each command that is read.
var tiFields = map[string][2]int{
	"channelCfg": {3, 5}, "adcCfg": {2, 2}, "adcbufCfg": {4, 5}, "profileCfg": {14, 14}, "chirpCfg": {8, 8}, "frameCfg": {7, 7},
	"dfeDataOutputMode": {1, 1}, "bpmCfg": {4, 4}, "lvdsStreamCfg": {4, 4},
}

type tiConfig map[string][]tiCommand

// loadTIConfig returns the settings that a .cfg comes to.
func loadTIConfig(path string) (Values, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read %s: %w", setting.InputTIConfig, path, errors.Unwrap(err))
	}
	defer func() { _ = file.Close() }()
	raw, err := io.ReadAll(io.LimitReader(file, maxPresetBytes))
	var values Values
	if err == nil {
		values, err = parseTIConfig(raw)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %s: %w", setting.InputTIConfig, path, err)
	}
	return values, nil
}

func parseTIConfig(raw []byte) (Values, error) {
	config, err := readTICommands(raw)
	if err != nil {
		return nil, err
	}
	for _, name := range []string{"channelCfg", "profileCfg", "chirpCfg", "frameCfg"} {
		if config[name] == nil {
			return nil, fmt.Errorf("it has no %s, so it is cut short or is not the .cfg of a board with plain frames; give the whole file that started the board", name)
		}
	}
	if err := config.checkSupported(); err != nil {
		return nil, err
	}
	masks, profile, err := config.loop()
	if err != nil {
		return nil, err
	}
	texts, err := config.settings(masks, profile)
	if err != nil {
		return nil, err
	}
	return Values{}.WithAll(texts)
}

func readTICommands(raw []byte) (tiConfig, error) {
	document, err := text.Decode(raw)
	if err != nil {
		return nil, err
	}
	config := tiConfig{}
	for i, line := range strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(document), "\n") {
		line, _, _ = strings.Cut(line, "%")
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		for name, counts := range tiFields {
			if !strings.EqualFold(name, words[0]) {
				continue
			}
			if len(words)-1 < counts[0] || len(words)-1 > counts[1] {
				return nil, fmt.Errorf("line %d: %s has %s and should have %d, so the file is cut short or is for another family of chips",
					i+1, name, text.Count(len(words)-1, "field"), counts[0])
			}
			command := tiCommand{i + 1, make([]float64, len(words))}
			for k, word := range words[1:] {
				x, err := strconv.ParseFloat(word, 64)
				if err != nil || !(math.Abs(x) < 1<<31) {
					return nil, fmt.Errorf("line %d: field %d of %s, %.20q, is not a number; correct it", i+1, k+1, name, word)
				}
				command.fields[k+1] = x
			}
			config[name] = append(config[name], command)
		}
	}
	return config, nil
}

// last returns the fields of the last command with a name, which is the one in force, or else some defaults.
func (c tiConfig) last(name string, defaults ...float64) []float64 {
	if commands := c[name]; commands != nil {
		return commands[len(commands)-1].fields
	}
	return append([]float64{0}, defaults...)
}

func (c tiConfig) checkSupported() error {
	switch stream := c.last("lvdsStreamCfg", 0, 0, 0, 0); {
	case c.last("dfeDataOutputMode", 1)[1] != 1:
		return errors.New("dfeDataOutputMode is not 1, and only plain frames are supported; capture with frameCfg")
	case c.last("bpmCfg", 0, 0)[2] != 0:
		return errors.New("bpmCfg has the transmitters send together, and only turns are supported; capture with it off")
	case stream[3] > 1, stream[3] == 1 && (stream[2] != 0 || stream[4] != 0):
		return errors.New("lvdsStreamCfg puts headers or other data among the samples; capture with lvdsStreamCfg -1 0 1 0")
	}
	return nil
}

// loop returns the transmitters of each chirp of a loop, as masks, and the fields of their profile.
func (c tiConfig) loop() (masks []int, profile []float64, err error) {
	const maxChirps = 512
	frame := c.last("frameCfg")
	first, last := int(frame[1]), int(frame[2])
	if first < 0 || last < first || last >= maxChirps {
		return nil, nil, fmt.Errorf("frameCfg loops over chirps %d to %d; correct it", first, last)
	}
	var id float64
	for index := first; index <= last; index++ {
		var chirp *tiCommand
		for i, command := range c["chirpCfg"] {
			if int(command.fields[1]) <= index && index <= int(command.fields[2]) {
				chirp = &c["chirpCfg"][i]
			}
		}
		switch {
		case chirp == nil:
			return nil, nil, fmt.Errorf("frameCfg uses chirp %d, which no chirpCfg describes; the file may be cut short", index)
		case index > first && chirp.fields[3] != id, slices.ContainsFunc(chirp.fields[4:8], func(x float64) bool { return x != 0 }):
			return nil, nil, fmt.Errorf("line %d: the chirps differ in more than their transmitter, which is not supported", chirp.line)
		}
		id, masks = chirp.fields[3], append(masks, int(chirp.fields[8]))
	}
	for _, command := range c["profileCfg"] {
		if command.fields[1] == id {
			profile = command.fields
		}
	}
	if profile == nil {
		return nil, nil, fmt.Errorf("the chirps use profile %g, which no profileCfg describes; the file may be cut short", id)
	}
	return masks, profile, nil
}

func (c tiConfig) settings(masks []int, profile []float64) (map[string]string, error) {
	const microsecond = 1e-6
	frame, adc, buffer, receivers := c.last("frameCfg"), c.last("adcCfg", 2, 1), c.last("adcbufCfg", 0, 0, 1, 0), uint(c.last("channelCfg")[1])
	start, chirp, slope := profile[2]*1e9, (profile[3]+profile[5])*microsecond, profile[8]*1e12
	samples, rate, loops, period := profile[10], profile[11]*1e3, frame[3], frame[5]*1e-3
	if len(slices.Compact(slices.Clone(masks))) == 1 {
		loops, masks = loops*float64(len(masks)), masks[:1]
	}
	switch {
	case receivers < 1 || receivers > 15:
		return nil, errors.New("channelCfg must turn on from one to four receivers; correct its first field")
	case !(rate > 0 && chirp > 0 && slope != 0):
		return nil, errors.New("profileCfg needs a slope, a ramp and a sample rate; correct it")
	case period < 0.999*chirp*loops*float64(len(masks)):
		return nil, fmt.Errorf("a frame's chirps last %.4g ms, and frameCfg repeats it every %g ms; correct it", 1e3*chirp*loops*float64(len(masks)), frame[5])
	}
	number := func(x float64) string { return strconv.FormatFloat(x, 'g', 10, 64) }
	texts := map[string]string{
		setting.Domain: "time", setting.RangeProcessing: "fft", setting.InputLayout: string(tiLayout(buffer)),
		setting.InputNumChannels: fmt.Sprint(bits.OnesCount(receivers)), setting.InputFold: number(samples), setting.InputSampleRate: number(rate),
		setting.RangeChirpRate: number(slope), setting.ArrayCarrier: number(start + slope*(profile[4]*microsecond+samples/rate/2)),
		setting.PulsesCount: number(loops), setting.PulsesTransmitters: fmt.Sprint(len(masks)), setting.PulsesPRF: number(1 / (chirp * float64(len(masks)))),
		setting.PulsesPeriod: number(period), setting.DwellRate: number(1 / period),
	}
	if adc[2] == 0 {
		texts[setting.InputReal] = "true"
	}
	if adc[1] < 2 {
		texts[setting.InputSignedBits] = number(12 + 2*adc[1])
	}
	if positions, count := tiArray(masks, receivers); positions != "" {
		texts[setting.ArrayPositions] = positions
	} else {
		texts[setting.ArrayElements] = fmt.Sprint(count)
	}
	return texts, nil
}

// tiLayout reads adcbufCfg, whose last three fields are the same in every SDK. Only the chips with four lanes interleave their channels.
func tiLayout(buffer []float64) source.Layout {
	switch swapped, interleaved := buffer[len(buffer)-3] != 0, buffer[len(buffer)-2] == 0; {
	case interleaved:
		return source.FourLanes
	case swapped:
		return source.TwoLanesSwapped
	}
	return source.TwoLanes
}

// tiArray returns the size of the virtual array of TI's evaluation boards, and its positions unless it is a plain line.
// With two transmitters they extend the line. Of three, the second is half a wavelength higher, and halfway between the others.
func tiArray(masks []int, receivers uint) (positions string, count int) {
	places := map[int][2]int{2: {4, 0}, 4: {4, 0}} // in half wavelengths, along the line and up
	if slices.Contains(masks, 2) && slices.Contains(masks, 4) {
		places[2] = [2]int{2, 1}
	}
	var points []string
	isLine, origin := true, places[masks[0]][0]+bits.TrailingZeros(receivers)
	for _, mask := range masks {
		for receiver := range 4 {
			if receivers>>receiver&1 == 1 {
				along, up := places[mask][0]+receiver-origin, places[mask][1]
				isLine = isLine && along == len(points) && up == 0
				points = append(points, fmt.Sprintf("0, %g lambda, %g lambda", float64(-along)/2, float64(up)/2))
			}
		}
	}
	if isLine {
		return "", len(points)
	}
	return strings.Join(points, "; "), len(points)
}
