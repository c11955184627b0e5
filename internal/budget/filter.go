package budget

import (
	"cmp"
	"math"
	"slices"

	"beamtop/adapt"
)

// covariance is the cost of forming that of m snapshots of n values, which is m × m if that is smaller.
func covariance(n, m float64) Cost {
	k := min(n, m)
	return Cost{valueBytes * k * k, n * m * (1.2 + 0.06*k)}
}

func choleskyWork(k float64) float64 { return k*k*(0.015*k+2) + 200 }

func eigenWork(k float64) float64 { return k * k * (0.9*k + 50) }

// filter is the cost of adapting once on m snapshots of n values, given their covariance.
func filter(name string, p adapt.Params, n, m float64) Cost {
	k := min(n, m)
	full, small := valueBytes*n*n, valueBytes*k*k
	solve := choleskyWork(k)
	if m < n {
		solve += n * m
	}
	switch name {
	case "conventional", "canceller-2", "canceller-3":
		return Cost{0, 200 + 20*n}
	case "frost", "quad-lms", "nlms":
		return Cost{0, 500 + m*(30+0.7*n)}
	case "rls":
		return Cost{full, m * n * (1.6*n + 15)}
	case "rsmi-fixed":
		return Cost{2 * small, solve}
	case "rsmi-opt":
		return Cost{2.2 * small, solve * (1 + float64(p.Iterations)*raiseShare(k))}
	case "auto":
		return autoFilter(p, n, m)
	case "eigencanceler":
		return Cost{1.5 * small, eigenWork(k) + min(float64(p.Rank), k)*k*n}
	case "robust-capon":
		return Cost{3.5 * small, eigenWork(k) + 0.5*k*k*n + solve}
	case "smi", "gram-schmidt":
		return fullRankFilter(name, n, m)
	}
	c := Cost{2 * full, 10*n*n + matrixFilterWork(name, p, n)}
	if m < n { // the shared covariance is then m × m
		c.Work += 0.06 * n * n * m
	}
	return c
}

// raiseShare is the work of raising rsmi-opt's loading, as a share of a factorization. A large system seldom needs another.
func raiseShare(k float64) float64 {
	if k < 96 {
		return 1
	}
	return 0.25
}

func autoFilter(p adapt.Params, n, m float64) Cost {
	c := filter("rsmi-opt", p, n, m)
	if n <= 256 {
		const screened = 1024 // snapshots, unless impulses are found
		c.Bytes += 40e3*n + 60*valueBytes*n*n
		c.Work += 300e3 + n*n*(700+3*n) + min(m, screened)*n*(8+0.2*n)
	}
	return c
}

// fullRankFilter is for the filters that fail at once on fewer than n snapshots.
func fullRankFilter(name string, n, m float64) Cost {
	switch {
	case m < n:
		return Cost{0, n * m}
	case name == "smi":
		return Cost{3 * valueBytes * n * n, choleskyWork(n) + 5*n*n}
	}
	return Cost{valueBytes * n * (2*n + 512), 2*n*m + 0.25*n*n*(m+n/2*math.Ceil(m/512))}
}

// matrixFilterWork is for the filters that work on a copy of the whole n × n covariance.
func matrixFilterWork(name string, p adapt.Params, n float64) float64 {
	switch name {
	case "toeplitz":
		return 30 * n * n
	case "conjugate-gradient":
		return n * n * min(float64(cmp.Or(p.GradientSteps, 32)), n)
	case "burg":
		return 2 * math.Pow(min(cmp.Or(float64(p.Order), n/2), n), 3)
	case "arma": // it tries up to 12 orders
		return 12*(choleskyWork(n)+n*n) + 4*eigenWork(min(n/2, 12)+1)
	case "random-linear", "random-accelerated", "random-guided":
		return float64(p.SearchTrials) * n * (0.6*n + 15)
	}
	return eigenWork(n)
}

// Filters returns the parts for adapting some filters on a number of snapshots of n values.
func Filters(names []string, p adapt.Params, n, snapshots int) Estimate {
	const sizes = "dwell.training, array.elements or pulses.count"
	var e Estimate
	if slices.ContainsFunc(names, usesCovariance) {
		e = append(e, Part{covariance(float64(n), float64(snapshots)), "the covariance", "lower " + sizes})
	}
	for _, name := range names {
		e = append(e, Part{filter(name, p, float64(n), float64(snapshots)), name, "take " + name + " out of filters, or lower " + ownSetting(name) + sizes})
	}
	return e
}

func usesCovariance(name string) bool {
	kind, _ := adapt.Lookup(name)
	return kind.UsesCovariance
}

// ownSetting returns the start of a list with the setting that multiplies a filter's work, if it has one.
func ownSetting(name string) string {
	switch name {
	case "rsmi-opt", "auto":
		return "rsmi.iterations, "
	case "conjugate-gradient":
		return "gradient.steps, "
	case "burg":
		return "burg.order, "
	case "random-linear", "random-accelerated", "random-guided":
		return "search.trials, "
	}
	return ""
}
