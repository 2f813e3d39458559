# Written against commit 8323ad6. It must pass unchanged with every later release.
set -eux
cat >wave.toml <<'CASE'
format = 1
scheme = ["644", "822"]
length = "10*pi"
dx = 0.1
dt = "0.1*dx"
t_end = 0.5
c0 = 1
initial.wave = { shape = "compacton", c = 1, x0 = 15 }
CASE
compacton run wave.toml --verify --partition device --quiet
compacton tables results/wave --out so-far
compacton compare results/wave so-far
compacton export results/wave waves.nc
compacton export results/wave waves.mat
compacton report results/wave --runs scheme=644 'dx<0.5' --movie waves.gif
test -s waves.gif
compacton run wave.toml --out rules rule=esdirk4,midpoint4,avf study.verify=false
compacton run wave.toml --out adaptive rule=esdirk4,tr-bdf2 dt_tolerance=1e-4
compacton run wave.toml --out terms p=1 l=2 a2=0.5 l2=3 kappa=0.1 damping=0.1 exact=0*x+t
compacton run wave.toml --out lagrangian equation=lagrangian r=3 s=1 m=2,4 alpha=0.5
head -n 1 results/wave/runs.csv | grep -F ',shock_position,shock_height,backend,wall_seconds,numerics,quality,quality_reason,t_quality,error_dx,error_dt,sensitivity,rejected_steps,dt_min,dt_max,estimate_dx,estimate_dt,momentum,momentum_drift'
head -n 1 results/wave/series.csv | grep -F ',newton_iterations,pivoted_steps,estimate_dx,estimate_dt,momentum,momentum_drift'
head -n 1 adaptive/series.csv | grep -F ',estimate_dx,estimate_dt,momentum,momentum_drift,dt'
head -n 1 results/wave/peaks.csv | grep -F 'run_id,t,peak,height,position,speed,free,shift,height_change,background'
compacton threshold wave.toml --key dt --from 0.001 --to 0.01 --scan 3 --require quality=good \
  --require 'abs(energy_drift)<1e-3'
grep all_stable results/wave.threshold-dt/thresholds.csv
head -n 1 results/wave.threshold-dt/thresholds.csv | grep -F 'key,finding,unstable_at,stable_at'
