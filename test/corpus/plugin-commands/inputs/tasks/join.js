module.exports = (grunt) =>
  grunt.registerMultiTask('join', function () {
    for (const { src, dest } of this.files) grunt.file.write(dest, src.map((file) => grunt.file.read(file)).join(''));
    grunt.log.ok(`joined ${this.filesSrc}`);
  });
