import nunjucks from 'nunjucks';

nunjucks.configure(`${import.meta.dirname}/views`);
console.log(nunjucks.render('page.njk', { name: 'Ann' }));
