# Written against commit 2207d92. It must pass unchanged with every later release.
set -eux
cat >wave.toml <<'CASE'
format = 1
scheme = ["644", "444"]
length = 40
dx = 0.1
dt = 0.01
t_end = 0.5
c0 = 1
initial.wave = { shape = "compacton", c = 1, x0 = 20 }
CASE
compacton --version
compacton run wave.toml --dry-run
compacton run wave.toml
compacton run wave.toml --recompute --quiet --backend cpu --threads 1 --instructions portable
compacton run wave.toml --checkpoint-every 5 --out again --report
test -s again/report.html
compacton compare results/wave again --tolerance energy=1e-9,1e-12 --ignore mass --junit junit.xml
compacton run wave.toml --shard 0/2
compacton run wave.toml --shard 1/2
compacton merge results/wave.shard-0-of-2 results/wave.shard-1-of-2 --out merged
compacton compare again merged
compacton run wave.toml --out keys 'mu={from=1e-3,to=2e-3,count=2}' nu=1d-3 p=3 l=2 a=2 b=0.5 \
  flux=odd tau=12 points=256 origin=-5 rule=trapezoidal,midpoint,tr-bdf2 newton.tolerance=1e-10 \
  newton.max_iterations=20 blowup_factor=10 output.every=0.1 output.snapshots=0,0.2 \
  output.fields=npy output.peak_floor=0.1 study.autopsy=true study.reference.rule=midpoint
test -s keys/differences.csv
head -n 1 again/runs.csv | grep -F 'run_id,scheme,tau,p,l,a,b,flux,c0,mu,nu,length,origin,dx,points,dt,t_end,rule,newton.tolerance,newton.max_iterations,blowup_factor,initial.wave.shape,initial.wave.c,initial.wave.x0,status,cause,t_reached,t_failure,x_failure,cured_by,steps,newton_iterations,pivoted_steps,t,u_min,u_max,mass,mass_drift,energy,energy_drift,cos_moment,cos_moment_drift,sin_moment,sin_moment_drift,error_max,error_l2,short_wave_share,radiation_length,radiation_rms,radiation_max_forward,radiation_max_backward,radiation_leading_edge,radiation_front_forward,radiation_front_backward,radiation_wrapped,peaks,ripple_mass,ripple_abs_mass,ripple_start,ripple_extent,shock_position,shock_height,backend,wall_seconds'
head -n 1 again/series.csv | grep -F 'run_id,t,u_min,u_max,mass,mass_drift,energy,energy_drift,cos_moment,cos_moment_drift,sin_moment,sin_moment_drift,error_max,error_l2,short_wave_share,radiation_length,radiation_rms,radiation_max_forward,radiation_max_backward,radiation_leading_edge,radiation_front_forward,radiation_front_backward,radiation_wrapped,peaks,ripple_mass,ripple_abs_mass,ripple_start,ripple_extent,shock_position,shock_height,newton_iterations,pivoted_steps'
head -n 1 again/peaks.csv | grep -F 'run_id,t,peak,height,position,speed,free,shift,height_change'
compacton threshold wave.toml --key mu --from 0.01 --to 0.1 --scan 3 --precision 0.5 --per-round 2 \
  --out search
grep all_stable search/thresholds.csv
compacton report search
compacton scheme 464
compacton selftest
status=0
compacton run wave.toml dt=-1 || status=$?
test $status = 2
