# The tables of results-jscc.sh, from an object of named `wavemendctl simulate` reports.

def fixed($places):
	(fabs * pow(10; $places) | round | tostring) as $digits
	| (if . < 0 and $digits != "0" then "-" else "" end) as $sign
	| (("0" * ($places + 1 - ($digits | length)) // "") + $digits)
	| $sign + .[:length - $places] + (if $places > 0 then "." + .[-$places:] else "" end);

def two: fixed(2);
def percent: (100 * . | fixed(0)) + "%";
def mean: add / length;
def variance: mean as $mean | map((. - $mean) | . * .) | add / (length - 1);
def decibels($over): 10 * ($over / . | log10);
def psnr: decibels(255 * 255);

def row: "| " + join(" | ") + " |";
def table($title; $columns): "", $title, "", ($columns | row), "|---|" + "--:|" * ($columns | length - 1);

def rates: "1.00", "0.50", "0.25";
def strategies: "none", "time", "sources", "both";
def strategy_names: "`none` (s,s)", "`time` (s,j)", "`sources` (j,s)", "`both` (j,j)";

def table_1:
	table("**Table 1: c1, c2 and c,** coded separately over BSC 0.01.";
		["Bit/pixel", rates]),
	(["Lena, paper", "0.94, 0.71, 0.67", "0.96, 0.72, 0.69", "0.94, 0.71, 0.67"] | row),
	(["Lena", (.["pair \(rates)"].sources[0] | [.c1, .c2, .c | fixed(3)] | join(", "))] | row),
	(["Whitehouse, paper", "0.94, 0.71, 0.67", "0.92, 0.73, 0.67", "0.93, 0.72, 0.67"] | row),
	(["Baboon", (.["pair \(rates)"].sources[1] | [.c1, .c2, .c | fixed(3)] | join(", "))] | row);

# Separate and joint at each rate. The paper's joint coding had Whitehouse as a fifth image.
def paper_2: [
	["Lena", 9.09, 25.71, 17.91, 40.34, 38.72, 73.45],
	["Peppers", 14.04, 29.50, 22.38, 43.81, 40.94, 77.07],
	["Goldhill", 22.78, 41.91, 43.69, 74.15, 74.00, 137.25],
	["Baboon", 131.31, 53.74, 253.37, 145.68, 383.68, 254.90]
];

def table_2:
	[.["stills \(rates)"] | .gains.separate_mse, [.sources[].mse]] as $columns
	| table("**Table 2: MSE** over BSC 0.01, with the paper's in brackets.";
		["Bit/pixel", (rates | "\(.) separate", "\(.) joint")]),
	(range(4) as $image | paper_2[$image] as $paper
		| [$paper[0], (range(6) | "\($columns[.][$image] | two) (\($paper[. + 1] | two))")]
		| row),
	(["Mean", ($columns[] | mean | two)] | row),
	(["PSNR of the mean, dB", ($columns[] | mean | psnr | two)] | row),
	(["Variance", ($columns[] | variance | fixed(0))] | row),
	table("**Gains of joint coding,** with the paper's for its five images in brackets.";
		["Bit/pixel", rates]),
	(["Quality, dB", ([[.["stills \(rates)"].gains.quality_db | two], ["1.66", "1.10", "0.58"]]
		| transpose[] | "\(.[0]) (\(.[1]))")] | row),
	(["Variance", ([[.["stills \(rates)"].gains.variance | percent], ["90%", "79%", "67%"]]
		| transpose[] | "\(.[0]) (\(.[1]))")] | row),
	(["Largest gap between an image's predicted and measured MSE, dB",
		(.["stills \(rates)"].sources | map(.mse as $mse | .predicted_mse | decibels($mse) | fabs)
		| max | two)] | row);

# As in the paper: the variance of a clip's frames, averaged over the clips.
def steadiness: [.sources[].mse_variance] | mean;

def gain_rows($who; $psnr; $variance):
	(["\($who): quality gain, dB", ($psnr[] - $psnr[0] | two)] | row),
	(["\($who): variance gain", (1 - $variance[] / $variance[0] | percent)] | row);

def coder_rows($coder; $bpp):
	[.["\($coder) \($bpp) \(strategies)"]] as $runs
	| .["\($coder) \($bpp) equal"].psnr_of_mse as $equal
	| (range(3) as $clip
		| ["`\($coder)`: \(["Football", "Susie", "Stefan"][$clip])",
			($runs[].sources[$clip] | "\(.mse | two) (\(.mse_variance | fixed(1)))")]
		| row),
	(["`\($coder)`: mean", ($runs[] | "\(.mse | two) (\(steadiness | fixed(1)))")] | row),
	(["`\($coder)`: PSNR, dB", ($runs[].psnr_of_mse | two)] | row),
	gain_rows("`\($coder)`"; $runs | map(.psnr_of_mse); $runs | map(steadiness)),
	(["`\($coder)`: gain over equal protection, dB", ($runs[].psnr_of_mse - $equal | two)] | row);

def strategy_table($number; $bpp; $mse; $variance; $psnr):
	table("**Table \($number): MSE (and its variance over frames)** at \($bpp) bit/pixel over BSC 0.1.";
		["`--joint`", strategy_names]),
	(["Paper: mean", (range(4) | "\($mse[.] | two) (\($variance[.] | fixed(1)))")] | row),
	(["Paper: PSNR, dB", ($psnr[] | two)] | row),
	gain_rows("Paper"; $psnr; $variance),
	coder_rows("jpeg2000", "spiht"; $bpp);

def hd_table:
	.hd as $run
	| table("**Two HD clips in 25 Mbit/s** over BSC 0.1: `--joint sources` gains \($run.gains.quality_db | two) dB.";
		["Clip", "Separate MSE", "Joint MSE", "Joint MSE, predicted", "Joint bit/pixel", "c"]),
	(range(2) as $clip | $run.sources[$clip]
		| ["\(.width)x\(.height), \(.frames) frames",
			($run.gains.separate_mse[$clip], .mse, .predicted_mse, .bpp, .c | two)]
		| row);

def tables:
	table_1,
	table_2,
	strategy_table(3; "0.40"; [25.05, 23.30, 21.04, 20.92]; [344.41, 108.09, 74.09, 57.53];
		[34.14, 34.46, 34.90, 34.93]),
	strategy_table(4; "0.80"; [10.45, 9.28, 8.79, 8.76]; [61.65, 7.98, 7.04, 4.91];
		[37.94, 38.46, 38.69, 38.70]),
	hd_table;

# For gnuplot: a block for each clip, a line for each frame and a column for each strategy.
def curves:
	range(3) as $clip
	| ([.["jpeg2000 0.80 \(strategies)"].sources[$clip].psnr.y.frames_mse] | transpose[] | @tsv),
	"", "";
