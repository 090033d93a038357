module.exports = (grunt) => {
  grunt.initConfig({ join: { all: { src: 'src/*.js', dest: 'out/all.js' } } });
  grunt.loadTasks('tasks');
  grunt.registerTask('default', ['join']);
};
