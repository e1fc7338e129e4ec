# Figure 2 of Wu, Bilgin and Marcellin, for results-jscc.sh. `curves` has a block for each clip.
set terminal svg size 840,320 font "sans,12" background "white"
set multiplot layout 1,3 margins 0.085,0.985,0.28,0.87 spacing 0.055
set border 3 linecolor "gray40"
set tics nomirror
set grid ytics linecolor "gray85" linetype 1
set xlabel "Frame"
set autoscale xfix
set yrange [0:*]

clips = "Football Susie Stefan"
strategies = "(s,s) (s,j) (j,s) (j,j)"
colours = "#000000 #e69f00 #56b4e9 #0050a0"
do for [clip = 1:3] {
	set title word(clips, clip)
	set ylabel (clip == 1 ? "MSE" : "")
	set key at screen 0.5,0.05 center vertical maxrows 1
	if (clip > 1) { unset key }
	plot for [s = 1:4] curves index clip - 1 using 0:s with lines linewidth 1.6 \
		linecolor rgb word(colours, s) title word(strategies, s)
}
