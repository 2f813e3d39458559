# Written against commit 04079b1. It must pass unchanged with every later release.
set -eux
cat >wave.toml <<'CASE'
format = 1
p = 1
l = 2
length = 40
dx = 0.2
dt = "dx/10"
t_end = 0.4
initial.wave = { shape = "compacton", c = 1, x0 = 20 }
CASE
cat >text.toml <<'CASE'
format = 1
equation = "u_t + g*u*u_x + u_xx + u_xxxx = 0"
scheme = "442"
rule = "esdirk47"
length = 22
points = 48
dt = 0.1
t_start = 1
t_end = 9
define.g = 1
measure.slope = "max(u_x)"
initial.noise = { shape = "random", amplitude = 0.1, wavelength = 5, seed = [1, 2] }
output = { every = 2, spectra = [9] }
study.average = ["initial.noise.seed"]
CASE
compacton run text.toml --dry-run
compacton run text.toml --quiet
head -n 1 results/text/statistics.csv | grep -F 't,quantity,count,failed,mean,std,error,q05,median,q95,runs'
head -n 1 results/text/series.csv | grep -F ',slope'
head -n 1 results/text/spectra.csv | grep '^run_id,t,'
compacton export results/text text.h5 --layout keys
compacton run wave.toml --out sponge sponge.width=5 mu=1e-4 --verify
head -n 1 sponge/runs.csv | grep -F ',error_mu'
head -n 1 sponge/runs.csv | grep -F ',advice'
head -n 1 sponge/peaks.csv | grep -F ',phase_shift'
compacton converge wave.toml --measure u_max peak1.position --to 1e-2 --limit mu --budget 1m mu=1e-4
head -n 1 results/wave.converge/answers.csv | grep -F 'run_id,quantity,value,error,order,finding,runs,reason'
head -n 1 results/wave.converge/ladders.csv | grep -F 'run_id,quantity,rung_id,dx,dt,value,used'
compacton floquet wave.toml c0=1 --modes 2 --critical nu
head -n 1 results/wave.floquet/floquet.csv | grep -F 'run_id,mode,multiplier,multiplier_real,multiplier_imag,growth_rate,wavelength,period,orbit_residual,critical_nu,steps,finding'
head -n 1 results/wave.floquet/floquet-modes.csv | grep -F 'run_id,x,u,mode_real,mode_imag'
compacton lyapunov text.toml --count 2 --after 2
head -n 1 results/text.lyapunov/lyapunov.csv | grep -F 'run_id,initial.noise.seed,index,exponent,error,finding'
compacton report results/text.lyapunov
