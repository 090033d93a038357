import mjml from 'mjml';

const body = '<mj-section><mj-column><mj-text>Hello</mj-text></mj-column></mj-section>';
console.log(mjml(`<mjml><mj-body>${body}</mj-body></mjml>`, { minify: true }).html);
