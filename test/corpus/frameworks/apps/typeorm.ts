import 'reflect-metadata';
import { Column, DataSource, Entity, PrimaryGeneratedColumn } from 'typeorm';

enum Role {
  Admin = 'admin',
}

@Entity()
class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') body!: string;
  @Column('text') role!: Role;
}

const source = await new DataSource({ type: 'sqljs', entities: [Note], synchronize: true }).initialize();
await source.manager.insert(Note, { body: 'milk', role: Role.Admin });
console.log(await source.manager.find(Note));
