// An `import` of a CommonJS package has Node scan its source for exports first, which adds a quarter of a second to a first check.
import morph = require('ts-morph');

export import ts = morph.ts;
export import Project = morph.Project;
