/*
 * Preloaded into every process that the system tests start. The suite starts hundreds, and each would spend over a
 * second finding and compiling the same modules; Node 20 has no cache for either. The first process of each program
 * records them as it exits. The records last for one run, in which no file changes.
 */
const { createHash } = require('node:crypto');
const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const v8 = require('node:v8');
const vm = require('node:vm');

function run(module, script) {
  const require = Object.assign((id) => module.require(id), {
    resolve: (id, options) => Module.createRequire(module.filename).resolve(id, options),
    cache: Module._cache,
    main: process.mainModule,
  });
  const { exports, filename } = module;
  script.runInThisContext().call(exports, exports, require, module, filename, path.dirname(filename));
}

function useCache(file) {
  const isRecorded = fs.existsSync(file);
  const { paths, modules } = isRecorded
    ? v8.deserialize(fs.readFileSync(file))
    : { paths: new Map(), modules: new Map() };
  const scripts = new Map();

  const resolve = Module._resolveFilename;
  Module._resolveFilename = function (request, parent, isMain, options) {
    if (!parent?.filename || options?.paths) return resolve.call(this, request, parent, isMain, options);
    const key = `${parent.path}\0${request}`;
    if (!paths.has(key)) paths.set(key, resolve.call(this, request, parent, isMain, options));
    return paths.get(key);
  };

  const load = Module._extensions['.js'];
  Module._extensions['.js'] = function (module, filename) {
    const { source, cachedData } = modules.get(filename) ?? {};
    if (source === undefined) return load.call(this, module, filename);
    run(module, new vm.Script(source, { filename, cachedData }));
  };
  if (isRecorded) return;

  const compile = Module.prototype._compile;
  Module.prototype._compile = function (text, filename, format) {
    // ES modules, and whatever may import one, are left to Node.
    if (format === 'module' || /^#!|\bimport\(|^(?:import|export)\b/m.test(text))
      return compile.call(this, text, filename, format);
    const source = Module.wrap(text);
    const script = new vm.Script(source, { filename });
    scripts.set(filename, { source, script });
    run(this, script);
  };
  process.on('exit', () => {
    if (fs.existsSync(file)) return;
    for (const [filename, { source, script }] of scripts)
      modules.set(filename, { source, cachedData: script.createCachedData() });
    fs.writeFileSync(`${file}.${process.pid}`, v8.serialize({ paths, modules }));
    fs.renameSync(`${file}.${process.pid}`, file);
  });
}

// V8 refuses code that was compiled under other flags, and each subcommand loads other modules.
const program = createHash('sha256')
  .update([process.getuid(), ...process.execArgv, ...process.argv.slice(1, 3)].join('\0'))
  .digest('hex');
// The checkout's own programs alone: a copy that a test installs starts as it does for a user.
if (['bin', 'dist'].some((folder) => process.argv[1]?.startsWith(path.join(__dirname, '../..', folder, '/'))))
  useCache(path.join(process.env.TEST_CODE_CACHE, program));
