import { simpleParser } from 'mailparser';
import nodemailer from 'nodemailer';

const { message } = await nodemailer
  .createTransport({ streamTransport: true })
  .sendMail({ from: 'a@example.com', to: 'b@example.com', subject: 'Café', html: '<h1>Menu</h1><p>Tea</p>' });
const { subject, text } = await simpleParser(message);
console.log(subject, text);
