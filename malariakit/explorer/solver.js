// The numerics of an explorer: a stiff solver, and R0. Matrices are flat arrays, row by row.
globalThis.malariakit ??= {};
(() => {
  // Hairer and Wanner's RODAS, a Rosenbrock method of order 4 with gamma = 1/4.
  const LAST = [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.687886036105895];
  const A = [
    [],
    [1.544],
    [0.9466785280815826, 0.2557011698983284],
    [3.314825187068521, 2.896124015972201, 0.9986419139977817],
    LAST,
    [...LAST, 1],
  ];
  const C = [
    [],
    [-5.6688],
    [-2.430093356833875, -0.2063599157091915],
    [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
    [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.7089089320616],
    [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
  ];
  const RTOL = 1e-6;
  const MOST_STEPS = 40000; // Keeps the page responsive whatever the sliders say.

  // Factor m in place, and return a function that solves m x = b in place. There is no row
  // pivoting: it would mix the rounding error of large states into tiny infected ones. A step
  // short enough makes the diagonal dominate, and a failed step is simply tried again shorter.
  function factor(m, n) {
    for (let k = 0; k < n; k++) {
      for (let i = k + 1; i < n; i++) {
        const ratio = (m[i * n + k] /= m[k * n + k]);
        for (let j = k + 1; j < n && ratio; j++) m[i * n + j] -= ratio * m[k * n + j];
      }
    }
    return (b) => {
      for (let i = 1; i < n; i++) for (let j = 0; j < i; j++) b[i] -= m[i * n + j] * b[j];
      for (let i = n - 1; i >= 0; i--) {
        for (let j = i + 1; j < n; j++) b[i] -= m[i * n + j] * b[j];
        b[i] /= m[i * n + i];
      }
      return b;
    };
  }

  // Return the state at each time, or throw a RangeError that says in words what went wrong.
  function integrate({ rates, jacobian }, p, start, times, atol, ceiling) {
    const n = start.length;
    const path = [start];
    const k = A.map(() => new Float64Array(n));
    const m = new Float64Array(n * n);
    let [x, t, h] = [start, 0, 1e-7 * times[1]];
    for (let steps = 0; path.length < times.length; steps++) {
      const left = times[path.length] - t;
      const step = Math.min(h, left);
      const slopes = jacobian(x, p);
      for (let i = 0; i < n * n; i++) m[i] = Number.isFinite(slopes[i]) ? -slopes[i] : 0;
      for (let i = 0; i < n; i++) m[i * n + i] += 4 / step;
      const solve = factor(m, n);
      const y = x.slice();
      for (let s = 0; s < 6; s++) {
        for (let i = 0; i < n; i++) {
          y[i] = x[i];
          for (let j = 0; j < s; j++) y[i] += A[s][j] * k[j][i];
        }
        const f = rates(y, p);
        for (let i = 0; i < n; i++) {
          k[s][i] = f[i];
          for (let j = 0; j < s; j++) k[s][i] += (C[s][j] / step) * k[j][i];
        }
        solve(k[s]);
      }
      let [error, size] = [0, 0];
      for (let i = 0; i < n; i++) {
        y[i] += k[5][i];
        error = Math.max(error, Math.abs(k[5][i]) / (atol[i] + RTOL * Math.abs(y[i])));
        size = Math.max(size, Math.abs(x[i]));
      }
      if (error <= 1) {
        [x, t] = [y, step === left ? times[path.length] : t + step];
        if (step === left) path.push(x);
      }
      const growth = Math.min(6, Math.max(0.2, 0.9 / Math.sqrt(Math.sqrt(error)))) || 0.2;
      h = step < h && growth >= 1 ? h : step * growth;
      if (size > ceiling || steps > MOST_STEPS || t + h === t) {
        const huge = size > 1e6 * Math.max(1, ...start);
        const cause = huge ? "blows up" : "changes too fast to follow, or is undefined,";
        throw new RangeError(`The solution ${cause} near t = ${+t.toPrecision(3)}.`);
      }
    }
    return path;
  }

  // The spectral radius of a non-negative matrix, as the growth rate of its repeated squares.
  function radius(rows) {
    let log = 0;
    for (let power = 1; power < 2 ** 45; power *= 2) {
      const size = Math.max(...rows.flat());
      if (!size) return size;
      log += Math.log(size) / power;
      const unit = rows.map((row) => row.map((entry) => entry / size));
      rows = unit.map((row) => row.map((_, j) => row.reduce((sum, e, i) => sum + e * unit[i][j], 0)));
    }
    return Math.exp(log);
  }

  // R0 at the state to which the model settles without infection, or NaN if it has none.
  function threshold({ healthy, moving, infected, ceiling }, equations, p) {
    const whole = (part) => healthy.map((value, i) => part[moving.indexOf(i)] ?? value);
    const places = moving.flatMap((i) => moving.map((j) => i * healthy.length + j));
    const only = (f, kept) => (part) => {
      const all = f(whole(part), p);
      return kept.map((i) => all[i]);
    };
    const system = { rates: only(equations.rates, moving), jacobian: only(equations.jacobian, places) };
    const start = moving.map((i) => healthy[i]);
    const atol = moving.map(() => 1e-9 * Math.max(...healthy, 1e-9));
    let x;
    try {
      x = whole(integrate(system, p, start, [0, 1e3, 1e9], atol, ceiling)[2]);
    } catch (error) {
      if (error instanceof RangeError) return NaN;
      throw error;
    }
    x = x.map((value) => (Math.abs(value) < atol[0] ? 0 : value));
    if (infected.some((i) => equations.rates(x, p)[i])) return NaN;
    const [n, F, V] = [infected.length, equations.F(x, p), equations.V(x, p)];
    const solve = factor(V, n);
    if (infected.some((_, i) => !(V[i * n + i] > 0))) return NaN;
    return radius(infected.map((_, j) => solve(infected.map((_, i) => F[i * n + j]))));
  }

  // Every number that the page shows for one position of the sliders.
  globalThis.malariakit.frame = (settings, equations, values) => {
    const { horizon, points, states, limits } = settings;
    const p = settings.parameters.map((name) => values[name]);
    const start = states.map((name) => values[name]);
    const times = Array.from({ length: points }, (_, i) => (horizon * i) / (points - 1));
    const scale = Math.max(...start) || 1;
    const frame = { times, r0: settings.healthy ? threshold(settings, equations, p) : NaN, curves: [] };
    const check = (x, t) => {
      const slack = 1e-6 * Math.max(scale, ...x);
      const bad = [...x, ...equations.limits(x, p)].findIndex((value) => value < -slack);
      if (bad < 0) return;
      const name = [...states, ...limits][bad];
      throw new RangeError(`${name} is negative at t = ${+t.toPrecision(3)}, so the model has no meaning here.`);
    };
    try {
      check(start, 0);
      const atol = settings.floors.map((floor) => floor * scale);
      const path = integrate(equations, p, start, times, atol, settings.ceiling);
      path.forEach((x, i) => check(x, times[i]));
      const rows = path.map((x) => equations.series(x.map((value) => Math.max(value, 0)), p));
      frame.curves = settings.series.map((_, s) => rows.map((row) => row[s]));
      frame.cost = path.at(-1).at(-1);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      frame.problem = error.message;
    }
    return frame;
  };
})();
