import gulp from 'gulp';

const copy = () => gulp.src('src/*.js').pipe(gulp.dest('out'));
export default gulp.series(copy, async () => console.log('copied'));
