import { loadPyodide } from 'pyodide';

console.log((await loadPyodide()).runPython('import json; json.dumps(sorted({3, 1, 2}))'));
